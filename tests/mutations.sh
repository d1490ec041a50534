#!/bin/sh
# Breaks the tables' protocols one line at a time, in a copy of the sources, and checks that a loom model fails.
set -eu
cd "$(dirname "$0")/.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
copy=$target/mutations
rm -rf "$copy" && mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents -t "$copy"
cd "$copy"

models() {
    RUSTFLAGS="--cfg loom" cargo test --locked -p spinney-core --lib --target-dir "$target/loom" "$@" >log 2>&1 </dev/null
}

fail() {
    echo "$1" >&2
    exit 1
}

models loom_ || fail "The models fail without any edit: see $copy/log."

# Each line has a file of engine/core/src/tables, what goes wrong, the model that must notice, and the edit.
while IFS='|' read -r name fault model edit; do
    file=engine/core/src/tables/$name
    cp "$file" original
    sed -i "$edit" "$file"
    ! cmp -s "$file" original || fail "The edit for \"$fault\" no longer changes $file."
    models --no-run || fail "The edit for \"$fault\" does not compile: see $copy/log."
    ! models "loom_$model" || fail "loom_$model passes although $fault."
    echo "loom_$model fails if $fault."
    cp original "$file"
done <<'MUTATIONS'
sizing.rs|a collection leaves the cache uncleared|a_result_cached|/self.cache.clear(parallelism)/d
shared.rs|a pause leaves claims in place|slots_claimed|/caller.state = WorkerState::default()/d
collection.rs|live leaves stay unmarked|a_leaf_racing|s/self.leaves.store.mark(id.slot());/if id.is_constant() { & }/
retry.rs|an owed collection is ignored|an_interrupted|s/self.interrupt.reason().is_some()/false/
store.rs|rehashing takes a bucket without an atomic step|workers_that_rehash|s/bucket.compare_exchange(EMPTY, self.entry(hash, slot), Relaxed, Relaxed)/match bucket.load(Relaxed) { EMPTY => Ok(bucket.swap(self.entry(hash, slot), Relaxed)), entry => Err(entry) }/
store.rs|growth forgets new entries|an_insert_racing_growth|/self.marks\[own as usize\].store/d
lock.rs|a reader adds a shard while a writer works|a_writer_excludes|/let _turn = self.turn.lock();/d
compaction.rs|handles keep their old ids|a_handle_follows|/root.set_id/d
roots.rs|handles lose their names in compaction|a_handle_follows|/self.earlier = /s/= .*/= earlier.take(0).map(|root| ((root.kind, root.id()), 0)).collect();/
MUTATIONS
