use super::*;

#[test]
fn a_bad_command_is_refused_with_its_line() {
    for (command, words) in [
        (
            "[] true -> (x'=x+1);",
            "the new value 3 of `x` is out of its range [0..2], in state (x=2, y=false)",
        ),
        (
            "[] true -> (x'=x-1);",
            "the new value -1 of `x` is out of its range [0..2], in state (x=0, y=false)",
        ),
        ("[] true -> 1.5 : true + -0.5 : (x'=1);", "the probability -0.5 is negative"),
        ("[] true -> 0.5 : true + 0.4999 : (x'=1);", "add up to 0.9999, not 1"),
        ("[] true -> (x'=1) + (x'=2);", "add up to 2, not 1"),
        ("[] true -> 1/x : true;", "division by zero"),
        ("[] floor(1/x)>0 -> true;", "division by zero"),
        ("[] true -> x/x : true;", "division by zero"),
        ("[] true -> (x'=1/x);", "division by zero"),
        ("[] true -> (x'=(x+1)/2);", "0.5 is not an integer"),
        ("[] true -> 1 : true + log(3,2)-log(3,2) : (x'=1);", "too close to call"),
        ("[] x -> true;", "a guard must be a Boolean"),
        ("[] false -> (x'=x/1.0);", "the new value of `x` must be an integer, but is a double"),
        ("[] true -> (y'=true);", "belongs to another module"),
        ("[] true -> (z'=1);", "is not a variable"),
        ("[] true -> (x'=1) & (x'=2);", "assigned twice"),
        ("[] \"init\" -> true;", "a label can be used only"),
        ("[] true -> [0.4,0.6] : true;", "intervals"),
        ("[] true -> (x'=1) # ;", "unexpected character '#'"),
        ("[] true (x'=1);", "expected `->`, found `(`"),
        ("z : [1..0];", "is empty"),
        ("z : [0..pow(2,61)];", "reaches beyond"),
        ("z : [0..x];", "`x` is a variable"),
        ("z : [0..1] init 2;", "the initial value 2 of `z` is out of its range"),
        ("z : clock;", "timed automaton"),
        ("x : bool;", "declared twice"),
    ] {
        let text = format!("dtmc\nmodule a x : [0..2];\n{command}\nendmodule module b y : bool; endmodule");
        assert_refused(build_with(&text, ""), 3, words);
    }
}

#[test]
fn a_bad_declaration_is_refused_with_its_line() {
    let many_variables: String = (0..20_000).map(|index| format!("global g{index} : bool;")).collect();
    let long_chain: String = (0..5_000).map(|index| format!("formula f{index} = f{};", index + 1)).collect();
    for (declaration, words) in [
        ("const int N; const M;", "the constant `N` has no value; give --const N=...,M=..."),
        ("const N = 0.5;", "the constant `N` must be an integer"),
        ("const N = x;", "`x` is a variable"),
        ("const N = M; const M = N;", "in terms of itself"),
        ("formula f = g; formula g = f+1;", "in terms of itself"),
        ("formula unused = x & true;", "must be a Boolean"),
        ("label \"init\" = true;", "built in"),
        ("label \"a\" = x;", "a label must be a Boolean"),
        ("label \"a\" = true; label \"a\" = true;", "declared twice"),
        ("label \"a = true;", "never closed"),
        ("mdp", "already has another type"),
        ("pomdp", "(POMDP), which is not supported"),
        ("pta", "(PTA), which is not supported"),
        ("const int H = 3/2; global g : [0..H];", "1.5 is not an integer"),
        ("init true endinit init true endinit", "a second `init` block"),
        ("system a endsystem", "`system ... endsystem` is not supported"),
        ("init x>2 endinit", "no state satisfies"),
        ("init true endinit global g : bool init true;", "cannot give a variable an initial value"),
        ("module a endmodule", "declared twice"),
        ("module b = a [y=z] endmodule", "`x` is declared twice"),
        ("module b = a [x=y, x=z] endmodule", "renamed twice"),
        ("module b = c [x=y] endmodule", "unknown module"),
        ("module b = b [x=y] endmodule", "a copy of itself"),
        (
            "global g : bool; module b [s] true -> (g'=true); endmodule module c = b [x=x] endmodule",
            "two modules",
        ),
        ("module b\n\n", "found the end"),
        (&many_variables, "bits in all"),
        (&long_chain, "definitions deep"),
    ] {
        assert_refused(
            build_with(&format!("dtmc module a x : [0..2]; endmodule\n{declaration}"), ""),
            2,
            words,
        );
    }
    assert_refused(
        build_with("ctmc module a x : bool;\n[] true -> -2 : true; endmodule", ""),
        2,
        "rate -2 is negative",
    );
    assert_refused(build_with("", ""), 1, "no module");
}

#[test]
fn the_fault_reported_is_not_one_that_only_another_fault_leads_to() {
    let text = "dtmc module m x : [0..3] init 3;\n[] x=0 -> 0.5 : true;\n[] x=3 -> (x'=4); endmodule";
    assert_refused(build_with(text, ""), 3, "out of its range");
}

#[test]
fn given_constants_must_fit_the_model() {
    let text = "dtmc const N; const K = 1; module m x : [0..N]; endmodule";
    for (constants, words) in [
        ("N=1,M=2", "`M` is not a constant of the model"),
        ("N=1,K=2", "`K` already has a value"),
        ("N=1,N=2", "given twice"),
        ("N=true", "must be an integer"),
        ("N", "expected `=`"),
        ("N=1:5", "expected the end"),
    ] {
        assert_refused(build_with(text, constants), 1, words);
    }
}

#[test]
fn every_truncation_of_a_model_is_built_or_refused() {
    let text = "dtmc const double p=.5e0; // é\nmodule m x:[0..2] init 1; [a] x>0 -> p:(x'=max(x-1,0)) + 1-p:true; endmodule";
    let built = text.char_indices().filter(|&(end, _)| build_with(&text[..end], "").is_ok()).count();
    assert_eq!((built, build(text).states().to_u8()), (0, Some(2)));
}
