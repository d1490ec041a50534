/*
 * Spinney: a parallel MTBDD engine whose numerical results come with a proven error bound.
 *
 * These rules hold for every function, unless its own comment says otherwise.
 *
 * Errors. A function that can fail returns a spinney_result, and spinney_last_error() says why. It
 * writes its outputs only on success, and every handle stays usable after a failure. Any of them
 * may return NULL_POINTER or INVALID_ARGUMENT. Any that makes or walks a diagram may return
 * MEMORY_LIMIT, TIME_LIMIT, STEP_LIMIT or CANCELLED, any that makes values NOT_FINITE, and
 * any with two handles FOREIGN_HANDLE. The library never exits, short of malloc itself failing.
 * It prints nothing, except that Rust's panic hook reports the bug behind an INTERNAL.
 *
 * Ownership. A handle that comes through a `T **` is yours: pass it to its _free function once.
 * Handles may be freed in any order, the manager first, and freeing NULL does nothing. One that
 * comes through a `const T **` is borrowed. Arguments are borrowed for the call, and never consumed.
 *
 * Threads. Any thread may call, and any number may use a handle at once through const pointers. A
 * call that takes it without const, such as _free or _set, must be the only one using it.
 *
 * Floating point. Results do not depend on the caller's rounding mode, flushing of subnormals or
 * traps. Each call leaves those, and the exception flags, as they were.
 *
 * Pointers. NULL is an error, except for an array of no elements, a `bound`, a `needed`, and
 * `settings` that are only read, where it means the defaults. Any other pointer must be valid.
 * Strings end in NUL, and all but paths are UTF-8.
 *
 * Buffers. A result of unknown size goes to a buffer of `capacity` elements. `needed` gets the number
 * that it takes, a string's NUL included, on success and also on BUFFER_TOO_SMALL. To ask for the
 * size alone, pass a NULL buffer and a capacity of 0.
 *
 * Layout. Variables are numbers below 2^20, with 0 at the top. A vector of 2^n entries has the
 * variables 0 to n-1, with the highest bit of the index at 0. In a matrix of 2^n rows, bit i from the
 * top is variable 2i for rows and 2i+1 for columns. A diagram does not know its size, so functions
 * take n as `variables`. A set is 1 on its members and 0 elsewhere; functions on sets take any other
 * value for 1.
 *
 * Bounds. `bound` gets a proven bound on the distance of the result from the exact one for the same
 * operands. It holds for each entry, unless the function takes a `norm`, and is Euclidean where a
 * spinney_weighted takes part. A function that makes a diagram and has no `bound` is exact.
 */

#ifndef SPINNEY_H
#define SPINNEY_H

/* Generated from ffi/src by `SPINNEY_WRITE_HEADER=1 cargo test -p spinney-ffi --test header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The top variable of a constant. It is greater than every variable.
 */
#define SPINNEY_NO_VARIABLE 4294967295

/**
 * A flag of spinney_diagram_to_dot: leaves out the leaf 0 and the edges to it.
 */
#define SPINNEY_DOT_WITHOUT_ZERO 1

/**
 * How a call ended. The values are fixed, and later versions may add more.
 */
enum spinney_result
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * Success.
     */
    SPINNEY_RESULT_OK = 0,
    /**
     * A pointer that is needed is NULL.
     */
    SPINNEY_RESULT_NULL_POINTER = 1,
    /**
     * An argument is out of range, or does not fit the others.
     */
    SPINNEY_RESULT_INVALID_ARGUMENT = 2,
    /**
     * The handles belong to different managers.
     */
    SPINNEY_RESULT_FOREIGN_HANDLE = 3,
    /**
     * The leaf type lacks the operation, or cannot hold the number.
     */
    SPINNEY_RESULT_LEAF_TYPE = 4,
    /**
     * A node's variable does not come before those of its children.
     */
    SPINNEY_RESULT_VARIABLE_ORDER = 5,
    /**
     * The result does not fit in the buffer.
     */
    SPINNEY_RESULT_BUFFER_TOO_SMALL = 6,
    /**
     * A value would have been NaN or infinite.
     */
    SPINNEY_RESULT_NOT_FINITE = 7,
    /**
     * The memory cap was reached.
     */
    SPINNEY_RESULT_MEMORY_LIMIT = 8,
    /**
     * The timeout has passed.
     */
    SPINNEY_RESULT_TIME_LIMIT = 9,
    /**
     * The cancel switch is on.
     */
    SPINNEY_RESULT_CANCELLED = 10,
    /**
     * The accuracy asked for cannot be certified.
     */
    SPINNEY_RESULT_ACCURACY = 11,
    /**
     * A circuit, model, property or saved file is wrong or unreadable. The message names the file, line and cause.
     */
    SPINNEY_RESULT_INPUT = 12,
    /**
     * No call gives this: if the system refuses to start threads, the caller's thread does the work.
     */
    SPINNEY_RESULT_THREADS = 13,
    /**
     * A callback returned failure.
     */
    SPINNEY_RESULT_CALLBACK_FAILED = 14,
    /**
     * A callback called a function that it must not.
     */
    SPINNEY_RESULT_INSIDE_CALLBACK = 15,
    /**
     * A bug in the library. Please report it with the message.
     */
    SPINNEY_RESULT_INTERNAL = 16,
    /**
     * A file cannot be written. The message names it and the cause.
     */
    SPINNEY_RESULT_OUTPUT = 17,
    /**
     * An operation took more steps than its manager's limit.
     */
    SPINNEY_RESULT_STEP_LIMIT = 18,
};
#ifndef __cplusplus
typedef uint32_t spinney_result;
#endif // __cplusplus

/**
 * The type of a manager's leaves. Complex ones lack all that needs an order.
 */
enum spinney_leaf_type
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * float: 24 mantissa bits.
     */
    SPINNEY_LEAF_TYPE_FLOAT = 0,
    /**
     * double: 53 mantissa bits.
     */
    SPINNEY_LEAF_TYPE_DOUBLE = 1,
    /**
     * A float of the precision in the settings, by default 128 bits.
     */
    SPINNEY_LEAF_TYPE_BIG_FLOAT = 2,
    /**
     * Two floats.
     */
    SPINNEY_LEAF_TYPE_COMPLEX_FLOAT = 3,
    /**
     * Two doubles.
     */
    SPINNEY_LEAF_TYPE_COMPLEX_DOUBLE = 4,
    /**
     * Two floats of the precision in the settings.
     */
    SPINNEY_LEAF_TYPE_BIG_COMPLEX = 5,
    /**
     * Exact fractions, with no precision and no delta.
     */
    SPINNEY_LEAF_TYPE_RATIONAL = 6,
};
#ifndef __cplusplus
typedef uint32_t spinney_leaf_type;
#endif // __cplusplus

/**
 * A way to measure a vector, or its error.
 */
enum spinney_norm
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * The largest modulus of an entry. Stochastic matrices do not stretch it.
     */
    SPINNEY_NORM_MAX = 0,
    /**
     * The sum of the moduli. Stepping a probability distribution does not stretch it.
     */
    SPINNEY_NORM_SUM = 1,
    /**
     * The Euclidean length. Unitary matrices do not stretch it.
     */
    SPINNEY_NORM_EUCLIDEAN = 2,
};
#ifndef __cplusplus
typedef uint32_t spinney_norm;
#endif // __cplusplus

/**
 * An operation on two values.
 */
enum spinney_operator
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * a + b.
     */
    SPINNEY_OPERATOR_PLUS = 0,
    /**
     * a - b.
     */
    SPINNEY_OPERATOR_MINUS = 1,
    /**
     * a * b.
     */
    SPINNEY_OPERATOR_TIMES = 2,
    /**
     * a / b.
     */
    SPINNEY_OPERATOR_DIVIDE = 3,
    /**
     * The smaller of two real values.
     */
    SPINNEY_OPERATOR_MIN = 4,
    /**
     * The larger of two real values.
     */
    SPINNEY_OPERATOR_MAX = 5,
    /**
     * a to the power b, where 0^0 is 1. Rational leaves need a whole b.
     */
    SPINNEY_OPERATOR_POWER = 6,
    /**
     * a - b * floor(a / b) of real values.
     */
    SPINNEY_OPERATOR_MODULO = 7,
};
#ifndef __cplusplus
typedef uint32_t spinney_operator;
#endif // __cplusplus

/**
 * A function of one value.
 */
enum spinney_function
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * -a.
     */
    SPINNEY_FUNCTION_NEGATE = 0,
    /**
     * The complex conjugate.
     */
    SPINNEY_FUNCTION_CONJUGATE = 1,
    /**
     * The modulus.
     */
    SPINNEY_FUNCTION_ABS = 2,
    /**
     * The floor of a real value.
     */
    SPINNEY_FUNCTION_FLOOR = 3,
    /**
     * The ceiling of a real value.
     */
    SPINNEY_FUNCTION_CEIL = 4,
    /**
     * The natural logarithm. Not for rational leaves.
     */
    SPINNEY_FUNCTION_LOG = 5,
    /**
     * e to the power a. Not for rational leaves.
     */
    SPINNEY_FUNCTION_EXP = 6,
    /**
     * The square root. Not for rational leaves.
     */
    SPINNEY_FUNCTION_SQRT = 7,
};
#ifndef __cplusplus
typedef uint32_t spinney_function;
#endif // __cplusplus

/**
 * A relation between two values. Complex values know only the first two.
 */
enum spinney_comparison
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * a == b.
     */
    SPINNEY_COMPARISON_EQUAL = 0,
    /**
     * a != b.
     */
    SPINNEY_COMPARISON_NOT_EQUAL = 1,
    /**
     * a < b.
     */
    SPINNEY_COMPARISON_LESS = 2,
    /**
     * a <= b.
     */
    SPINNEY_COMPARISON_LESS_OR_EQUAL = 3,
    /**
     * a > b.
     */
    SPINNEY_COMPARISON_GREATER = 4,
    /**
     * a >= b.
     */
    SPINNEY_COMPARISON_GREATER_OR_EQUAL = 5,
};
#ifndef __cplusplus
typedef uint32_t spinney_comparison;
#endif // __cplusplus

/**
 * An operation on two sets.
 */
enum spinney_connective
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * The intersection.
     */
    SPINNEY_CONNECTIVE_AND = 0,
    /**
     * The union.
     */
    SPINNEY_CONNECTIVE_OR = 1,
    /**
     * The symmetric difference.
     */
    SPINNEY_CONNECTIVE_XOR = 2,
    /**
     * The members of the first that are not in the second.
     */
    SPINNEY_CONNECTIVE_AND_NOT = 3,
};
#ifndef __cplusplus
typedef uint32_t spinney_connective;
#endif // __cplusplus

/**
 * How entries that differ only in removed variables are combined.
 */
enum spinney_reduction
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * Their sum.
     */
    SPINNEY_REDUCTION_SUM = 0,
    /**
     * The least of real entries.
     */
    SPINNEY_REDUCTION_MIN = 1,
    /**
     * The greatest of real entries.
     */
    SPINNEY_REDUCTION_MAX = 2,
};
#ifndef __cplusplus
typedef uint32_t spinney_reduction;
#endif // __cplusplus

/**
 * A figure about a manager.
 */
enum spinney_statistic
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * Slots in use for inner nodes. Just after a collection these are the live ones.
     */
    SPINNEY_STATISTIC_NODES = 0,
    /**
     * Slots in use for leaves. 0 and 1 are always there.
     */
    SPINNEY_STATISTIC_LEAVES = 1,
    /**
     * The inner nodes that fit before the next collection or growth.
     */
    SPINNEY_STATISTIC_NODE_CAPACITY = 2,
    /**
     * The leaves that fit before the next collection or growth.
     */
    SPINNEY_STATISTIC_LEAF_CAPACITY = 3,
    /**
     * The entries of the operation cache.
     */
    SPINNEY_STATISTIC_CACHE_CAPACITY = 4,
    /**
     * The garbage collections so far.
     */
    SPINNEY_STATISTIC_COLLECTIONS = 5,
    /**
     * The bytes counted against the cap.
     */
    SPINNEY_STATISTIC_MEMORY_USED = 6,
    /**
     * The cap in bytes.
     */
    SPINNEY_STATISTIC_MEMORY_CAP = 7,
    /**
     * The number of worker threads.
     */
    SPINNEY_STATISTIC_THREADS = 8,
    /**
     * Slots in use for the nodes of weighted vectors.
     */
    SPINNEY_STATISTIC_WEIGHTED_NODES = 9,
    /**
     * The recursion steps of all operations so far, counted in batches of about a thousand.
     */
    SPINNEY_STATISTIC_STEPS = 10,
    /**
     * The steps among them that had to follow one another. No number of cores can be faster than
     * STEPS / CRITICAL_PATH times one.
     */
    SPINNEY_STATISTIC_CRITICAL_PATH = 11,
};
#ifndef __cplusplus
typedef uint32_t spinney_statistic;
#endif // __cplusplus

/**
 * The way that a simulation applies gates.
 */
enum spinney_strategy
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * Reorders and fuses gates, and chooses the variable order.
     */
    SPINNEY_STRATEGY_AUTO = 0,
    /**
     * Gates in file order, each a matrix diagram through Multiply.
     */
    SPINNEY_STRATEGY_TEXTBOOK = 1,
};
#ifndef __cplusplus
typedef uint32_t spinney_strategy;
#endif // __cplusplus

/**
 * A part of a complex number.
 */
enum spinney_part
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * The real part.
     */
    SPINNEY_PART_REAL = 0,
    /**
     * The imaginary part, which is 0 for a real number.
     */
    SPINNEY_PART_IMAGINARY = 1,
};
#ifndef __cplusplus
typedef uint32_t spinney_part;
#endif // __cplusplus

/**
 * The form in which a state is kept.
 */
enum spinney_representation
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * For settings only: the simulator chooses, and may change its choice midway.
     */
    SPINNEY_REPRESENTATION_AUTO = 0,
    /**
     * The paper's diagram, which shares equal subvectors.
     */
    SPINNEY_REPRESENTATION_MTBDD = 1,
    /**
     * An edge-weighted diagram, which also shares subvectors that are multiples of one another.
     */
    SPINNEY_REPRESENTATION_WEIGHTED = 2,
    /**
     * An array of all amplitudes.
     */
    SPINNEY_REPRESENTATION_DENSE = 3,
};
#ifndef __cplusplus
typedef uint32_t spinney_representation;
#endif // __cplusplus

/**
 * The way that a Markov model is held.
 */
enum spinney_engine
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * For settings only: sparse where the states fit, and otherwise symbolic.
     */
    SPINNEY_ENGINE_AUTO = 0,
    /**
     * A list of the reachable states and their transitions.
     */
    SPINNEY_ENGINE_SPARSE = 1,
    /**
     * Decision diagrams, which hold only DTMCs, but far more states if the model is regular.
     */
    SPINNEY_ENGINE_SYMBOLIC = 2,
};
#ifndef __cplusplus
typedef uint32_t spinney_engine;
#endif // __cplusplus

/**
 * The way that a Markov model moves from state to state.
 */
enum spinney_kind
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * A discrete-time Markov chain.
     */
    SPINNEY_KIND_DTMC = 0,
    /**
     * A Markov decision process.
     */
    SPINNEY_KIND_MDP = 1,
    /**
     * A continuous-time Markov chain.
     */
    SPINNEY_KIND_CTMC = 2,
};
#ifndef __cplusplus
typedef uint32_t spinney_kind;
#endif // __cplusplus

/**
 * Whose matrices the gates have, where Qiskit and the OpenQASM specifications differ by a phase.
 */
enum spinney_phases
#ifdef __cplusplus
  : uint32_t
#endif // __cplusplus
 {
    /**
     * Qiskit's, on which the files that it exports rely.
     */
    SPINNEY_PHASES_QISKIT = 0,
    /**
     * Those of the specification for U, u2 and u3 in OpenQASM 3, and of the original qelib1.inc for cu3.
     */
    SPINNEY_PHASES_SPECIFICATION = 1,
};
#ifndef __cplusplus
typedef uint32_t spinney_phases;
#endif // __cplusplus

/**
 * The value of a property of a Markov model, over its initial states. It does not need its model.
 */
typedef struct spinney_answer spinney_answer;

/**
 * A switch that stops work from any thread. Pass it to spinney_settings_set_cancel.
 */
typedef struct spinney_cancel spinney_cancel;

/**
 * A place among the paths or entries of a diagram, which it keeps alive. Each is found when asked for.
 */
typedef struct spinney_cursor spinney_cursor;

/**
 * A function from Boolean variables to values: a vector, a matrix or a set. It never changes, and
 * keeps its nodes and its manager alive.
 */
typedef struct spinney_diagram spinney_diagram;

/**
 * A matrix that mixes only entries that differ in one variable, such as a controlled quantum gate.
 * It belongs to a manager, which it keeps alive.
 */
typedef struct spinney_local_matrix spinney_local_matrix;

/**
 * The owner of diagrams of one leaf type. Its tables grow and are collected by themselves.
 */
typedef struct spinney_manager spinney_manager;

/**
 * A DTMC, an MDP or a CTMC, built once for any number of checks.
 */
typedef struct spinney_model spinney_model;

/**
 * A sum of Pauli strings with real factors. It can be evaluated on any state that has the qubits it names.
 */
typedef struct spinney_observable spinney_observable;

/**
 * A list of bit strings, each with a count of shots, an amplitude or a probability. It does not need its state.
 */
typedef struct spinney_outcomes spinney_outcomes;

/**
 * A list of one or more properties, with the constants, formulas and labels of their file. It can be
 * checked on any model that has the names it uses.
 */
typedef struct spinney_properties spinney_properties;

/**
 * An order of the variables, and diagrams that are renamed to it.
 */
typedef struct spinney_reordered spinney_reordered;

/**
 * The settings of a manager, a simulation, a model or a check. Each copies what applies to it,
 * ignores the rest, and gets threads and a memory cap of its own, except that a check shares its model's.
 */
typedef struct spinney_settings spinney_settings;

/**
 * The state of a circuit before its final measurements. Bit strings have the highest qubit on the
 * left. Reading it runs under the memory cap, timeout and cancel switch of its simulation.
 */
typedef struct spinney_state spinney_state;

/**
 * One number with all its bits: a leaf, an amplitude or a probability. It needs no manager.
 */
typedef struct spinney_value spinney_value;

/**
 * A vector as an edge-weighted diagram, which shares subvectors that are multiples of one another.
 * It never changes, and keeps its nodes and its manager alive.
 *
 * All its bounds are Euclidean, and the manager's delta is relative to lengths. A variable that it
 * does not test is 0, so it needs no number of variables. Rational managers give LEAF_TYPE, and a
 * length beyond 2 to the power of plus or minus 2^26 gives INVALID_ARGUMENT.
 */
typedef struct spinney_weighted spinney_weighted;

/**
 * The worst case of one spinney_diagram_multiply, known before it runs, as proven by Brand, Quist,
 * van Dijk and Laarman. Its bounds hold for each entry, provided that nothing underflows. They
 * depend on the number of variables n, the relative error epsilon of one operation, delta, and the
 * scale C, which is the largest entry of |matrix| * |vector|.
 */
typedef struct spinney_worst_case spinney_worst_case;

/**
 * The number mantissa * 2^exponent, which is not negative. Bounds and thresholds have this type,
 * since they may lie far outside the range of a double. It is a plain value with nothing to free.
 */
typedef struct {
    /**
     * In results it is in [1, 2), or 0, or infinity.
     */
    double mantissa;
    /**
     * The power of two.
     */
    int64_t exponent;
} spinney_magnitude;

/**
 * A view of your array of numbers, made by spinney_reals, spinney_complexes, spinney_strings or
 * spinney_complex_strings. It copies nothing and has nothing to free.
 *
 * Every view suits every leaf type: numbers are rounded to the nearest leaf, and `bound` covers that.
 * An imaginary part other than 0 for real leaves gives LEAF_TYPE.
 */
typedef struct {
    /**
     * The array.
     */
    const void *data;
    /**
     * How many numbers it has. A complex number counts once.
     */
    size_t count;
    /**
     * Which function made the view.
     */
    uint32_t format;
} spinney_numbers;

/**
 * A proven bound on the distance between a computed result and the exact one.
 */
typedef struct {
    /**
     * The whole bound.
     */
    spinney_magnitude total;
    /**
     * The share of rounding and underflow. More precision lowers it.
     */
    spinney_magnitude rounding;
    /**
     * The share of merging. A smaller delta lowers it.
     */
    spinney_magnitude merging;
} spinney_bound;

/**
 * Your function on leaves. It reads `a` and `b`, sets `result` with spinney_value_set, and returns 0.
 * Any other return ends the operation with CALLBACK_FAILED. `result` starts as a copy of `a`, and all
 * three are borrowed until it returns.
 *
 * It runs once for each distinct pair of values, on several threads at once and with no lock held, so
 * it may block. It must not throw or longjmp. It may use values and magnitudes, cancel, and free handles
 * that the operation was not given. Any other call that can fail gives INSIDE_CALLBACK. It starts in the
 * default floating-point modes, and any change that it makes to them is undone.
 */
typedef int (*spinney_callback)(void *user,
                                const spinney_value *a,
                                const spinney_value *b,
                                spinney_value *result);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0". The string is static.
 */
const char *spinney_version(void);

/**
 * Why the last call that failed on this thread did so, or "" if none has. The string is borrowed
 * until the next failure on this thread, or the thread's end.
 */
const char *spinney_last_error(void);

/**
 * `value` as a magnitude, exactly. A negative one or NaN is refused where it is used as a setting.
 * In arithmetic the sign is dropped, and NaN counts as infinity.
 */
spinney_magnitude spinney_magnitude_from_double(double value);

/**
 * Reads a decimal such as "1e-400", to the nearest 53 bits.
 */
spinney_result spinney_magnitude_from_string(const char *text, spinney_magnitude *out);

/**
 * The least double that is at least `magnitude`. So a bound stays a bound, and only 0 gives 0.
 */
double spinney_magnitude_to_double(spinney_magnitude magnitude);

/**
 * `magnitude` in decimal, rounded up to `digits` significant digits, from 1 to 40. `digits` + 16
 * bytes always suffice; fewer may give BUFFER_TOO_SMALL.
 */
spinney_result spinney_magnitude_to_string(spinney_magnitude magnitude,
                                           uint32_t digits,
                                           char *buffer,
                                           size_t capacity,
                                           size_t *needed);

/**
 * a + b, rounded up.
 */
spinney_magnitude spinney_magnitude_plus(spinney_magnitude a, spinney_magnitude b);

/**
 * a * b, rounded up.
 */
spinney_magnitude spinney_magnitude_times(spinney_magnitude a, spinney_magnitude b);

/**
 * -1, 0 or 1 as a is less than, equal to or greater than b.
 */
int32_t spinney_magnitude_compare(spinney_magnitude a, spinney_magnitude b);

/**
 * A view of `count` real numbers.
 */
spinney_numbers spinney_reals(const double *values, size_t count);

/**
 * A view of `count` complex numbers, each a real and then an imaginary part. Arrays of
 * `double complex` and of `std::complex<double>` have that layout.
 */
spinney_numbers spinney_complexes(const double *parts, size_t count);

/**
 * A view of `count` decimals or fractions, such as "0.1", "-2e-400" and "1/3". Each is read exactly,
 * whatever the locale, and rounded once. A decimal exponent may be at most 5,000,000 in size.
 */
spinney_numbers spinney_strings(const char *const *values, size_t count);

/**
 * A view of `count` complex numbers, each two such strings: a real and then an imaginary part.
 */
spinney_numbers spinney_complex_strings(const char *const *parts, size_t count);

/**
 * Frees a value that you own.
 */
void spinney_value_free(spinney_value *value);

/**
 * The nearest doubles, which may be 0 or infinite. No bound covers this rounding. `imaginary` may
 * be NULL.
 */
spinney_result spinney_value_to_double(const spinney_value *value, double *real, double *imaginary);

/**
 * One spinney_part as text: a rational exactly, such as "1/3", and a float of p bits in decimal, with
 * enough digits to read the same bits back and a relative error of at most 2^-(p+1). May give
 * BUFFER_TOO_SMALL.
 */
spinney_result spinney_value_to_string(const spinney_value *value,
                                       uint32_t part,
                                       char *buffer,
                                       size_t capacity,
                                       size_t *needed);

/**
 * Sets the `result` of a callback to one number, rounded to the manager's leaves. Any other value
 * gives INVALID_ARGUMENT.
 */
spinney_result spinney_value_set(spinney_value *result, spinney_numbers number);

/**
 * A new switch, which is off.
 */
spinney_result spinney_cancel_new(spinney_cancel **out);

/**
 * Frees the handle. What uses the switch keeps it as it is.
 */
void spinney_cancel_free(spinney_cancel *cancel);

/**
 * While the switch is on, running and later work gives CANCELLED. This is safe in a signal handler
 * and in a callback, and does nothing to NULL.
 */
void spinney_cancel_set(const spinney_cancel *cancel, bool is_on);

/**
 * New settings, all at their defaults.
 */
spinney_result spinney_settings_new(spinney_settings **out);

/**
 * Frees the settings. What was made with them is not affected.
 */
void spinney_settings_free(spinney_settings *settings);

/**
 * The mantissa bits, from 2 to 16,384, checked when they are used. A manager of floats or doubles
 * accepts only their own. Simulations and checks start at 53 by default, and add bits as needed.
 */
spinney_result spinney_settings_set_precision(spinney_settings *settings, uint32_t bits);

/**
 * The merging threshold: a new value becomes an existing leaf if one is this close. By default it is
 * 0, except that a simulation chooses it to suit the amplitudes.
 */
spinney_result spinney_settings_set_delta(spinney_settings *settings, spinney_magnitude delta);

/**
 * The largest bound that a simulation or check accepts. For an answer above 1 it is a fraction of the
 * answer. By default it is 1e-9, for a check also a millionth of the answer, but any bound is accepted if
 * the precision or delta is set.
 */
spinney_result spinney_settings_set_max_error(spinney_settings *settings, spinney_magnitude max_error);

/**
 * The worker threads, of which at most 4,096 are used. 0, the default, means all cores, and with 1
 * callers do the work themselves. Workers start with the first large operation, and have ended
 * once the last handle that needs them is freed.
 */
spinney_result spinney_settings_set_threads(spinney_settings *settings, size_t threads);

/**
 * The memory cap. By default it is three quarters of what the machine or its cgroup has.
 */
spinney_result spinney_settings_set_memory(spinney_settings *settings, size_t bytes);

/**
 * Work gives TIME_LIMIT from this long after the manager is made, or the simulation or the building of
 * the model starts. That is final; to limit single operations, use a cancel switch. By default there is
 * no limit.
 */
spinney_result spinney_settings_set_timeout(spinney_settings *settings, double seconds);

/**
 * The switch that stops the work. It may be shared. By default each manager has its own.
 */
spinney_result spinney_settings_set_cancel(spinney_settings *settings, const spinney_cancel *cancel);

/**
 * The slots that a manager's tables start with. They grow by themselves, so this only saves time.
 */
spinney_result spinney_settings_set_capacity(spinney_settings *settings, size_t slots);

/**
 * The spinney_strategy of a simulation. By default it is AUTO.
 */
spinney_result spinney_settings_set_strategy(spinney_settings *settings, uint32_t strategy);

/**
 * The spinney_representation in which a simulation keeps its whole state. By default it is AUTO, which
 * means MTBDD if a delta or the strategy TEXTBOOK is set.
 */
spinney_result spinney_settings_set_representation(spinney_settings *settings, uint32_t representation);

/**
 * The state that simulations start from, or NULL for all qubits 0, which is the default. It must have the
 * circuit's qubits, and its bound is added to that of the result. The settings keep it even if it is freed.
 */
spinney_result spinney_settings_set_initial(spinney_settings *settings, const spinney_state *state);

/**
 * The value of the circuit's `input` called `name`, as an OpenQASM 3 expression such as "pi/4". It replaces an
 * earlier value for that name. Reading the circuit gives INPUT if a value is wrong, missing or not needed.
 */
spinney_result spinney_settings_set_input(spinney_settings *settings,
                                          const char *name,
                                          const char *value);

/**
 * The spinney_phases of a circuit's gates. By default they are QISKIT.
 */
spinney_result spinney_settings_set_phases(spinney_settings *settings, uint32_t phases);

/**
 * The spinney_engine that holds a Markov model. By default it is AUTO.
 */
spinney_result spinney_settings_set_engine(spinney_settings *settings, uint32_t engine);

/**
 * The constants that a model leaves open, such as "N=16,MAX=2". Building it reports mistakes in them.
 * spinney_check_file and spinney_check_text also take the constants of their property from here.
 */
spinney_result spinney_settings_set_constants(spinney_settings *settings, const char *list);

/**
 * The constants that only properties use, such as "T=10". Each check reads them anew, so one model can
 * answer a property for many values.
 */
spinney_result spinney_settings_set_property_constants(spinney_settings *settings, const char *list);

/**
 * Reads the .lab file for a .tra model, or gives INPUT. By default the one beside the model is used.
 * The file must fit under the memory cap that is set at this point, and counts against that of each model.
 */
spinney_result spinney_settings_set_labels_file(spinney_settings *settings, const char *path);

/**
 * The same from the text of a .lab file.
 */
spinney_result spinney_settings_set_labels_text(spinney_settings *settings, const char *text);

/**
 * A new manager for a spinney_leaf_type. A precision or delta that does not suit the type gives
 * INVALID_ARGUMENT, and a cap too small for the first tables MEMORY_LIMIT.
 */
spinney_result spinney_manager_new(uint32_t leaf_type,
                                   const spinney_settings *settings,
                                   spinney_manager **out);

/**
 * A further handle to the same manager.
 */
spinney_result spinney_manager_clone(const spinney_manager *manager, spinney_manager **out);

/**
 * Frees the handle. The manager itself lives as long as any of its diagrams.
 */
void spinney_manager_free(spinney_manager *manager);

/**
 * The manager's spinney_leaf_type.
 */
spinney_result spinney_manager_leaf_type(const spinney_manager *manager, uint32_t *out);

/**
 * The mantissa bits of the leaves, or 0 if they are exact.
 */
spinney_result spinney_manager_precision(const spinney_manager *manager, uint32_t *out);

/**
 * The merging threshold.
 */
spinney_result spinney_manager_delta(const spinney_manager *manager, spinney_magnitude *out);

/**
 * Turns the manager's cancel switch on or off. While it is on, running and later operations give
 * CANCELLED. Any thread or callback may call this; a signal handler needs spinney_cancel_set.
 */
spinney_result spinney_manager_set_cancelled(const spinney_manager *manager, bool is_on);

/**
 * Makes each later operation give STEP_LIMIT once it has taken about `steps` recursion steps. Unlike
 * a timeout, that is the same point in every run on one thread. UINT64_MAX, the default, is no limit.
 */
spinney_result spinney_manager_set_step_limit(const spinney_manager *manager, uint64_t steps);

/**
 * Frees what no handle reaches, and gives spare memory back. It waits for running operations.
 */
spinney_result spinney_manager_collect(const spinney_manager *manager);

/**
 * One spinney_statistic.
 */
spinney_result spinney_manager_statistic(const spinney_manager *manager, uint32_t statistic, uint64_t *out);

/**
 * A further handle to the same diagram. No node is copied, and a callback may do this.
 */
spinney_result spinney_diagram_clone(const spinney_diagram *diagram, spinney_diagram **out);

/**
 * Frees the handle. A later collection takes the nodes that no other handle reaches.
 */
void spinney_diagram_free(spinney_diagram *diagram);

/**
 * A new handle to the diagram's manager.
 */
spinney_result spinney_diagram_manager(const spinney_diagram *diagram, spinney_manager **out);

/**
 * Whether the two have one manager and are the same function, in constant time. Diagrams of
 * different managers are unequal, which is no error.
 */
spinney_result spinney_diagram_equal(const spinney_diagram *a, const spinney_diagram *b, bool *out);

/**
 * A hash that equal diagrams share while one of them lives, for tables of visited nodes.
 */
spinney_result spinney_diagram_hash(const spinney_diagram *diagram, uint64_t *out);

/**
 * The constant 0, which is also the empty set.
 */
spinney_result spinney_manager_zero(const spinney_manager *manager, spinney_diagram **out);

/**
 * The constant 1, which is also the full set.
 */
spinney_result spinney_manager_one(const spinney_manager *manager, spinney_diagram **out);

/**
 * The diagram that is one `number` everywhere.
 */
spinney_result spinney_manager_constant(const spinney_manager *manager,
                                        spinney_numbers number,
                                        spinney_diagram **out,
                                        spinney_bound *bound);

/**
 * The diagram that is 1 where `variable` is true, and 0 elsewhere.
 */
spinney_result spinney_manager_variable(const spinney_manager *manager,
                                        uint32_t variable,
                                        spinney_diagram **out);

/**
 * `high` where `variable` is true, and `low` elsewhere. Unless the variable comes before all of
 * theirs, this gives VARIABLE_ORDER.
 */
spinney_result spinney_manager_node(const spinney_manager *manager,
                                    uint32_t variable,
                                    const spinney_diagram *low,
                                    const spinney_diagram *high,
                                    spinney_diagram **out);

/**
 * The set where each of `count` variables has its value. It is empty if a variable is given both.
 */
spinney_result spinney_manager_cube(const spinney_manager *manager,
                                    const uint32_t *variables,
                                    const bool *values,
                                    size_t count,
                                    spinney_diagram **out);

/**
 * The identity matrix of 2^`variables` rows.
 */
spinney_result spinney_manager_identity(const spinney_manager *manager,
                                        uint32_t variables,
                                        spinney_diagram **out);

/**
 * A vector from its 2^n entries.
 */
spinney_result spinney_manager_vector(const spinney_manager *manager,
                                      spinney_numbers entries,
                                      spinney_diagram **out,
                                      spinney_bound *bound);

/**
 * A square matrix from its 4^n entries, row by row.
 */
spinney_result spinney_manager_matrix(const spinney_manager *manager,
                                      spinney_numbers entries,
                                      spinney_diagram **out,
                                      spinney_bound *bound);

/**
 * A vector of 2^`variables` entries, with an index for each of `values`. Values at one index are added.
 */
spinney_result spinney_manager_sparse_vector(const spinney_manager *manager,
                                             uint32_t variables,
                                             const uint64_t *indices,
                                             spinney_numbers values,
                                             spinney_diagram **out,
                                             spinney_bound *bound);

/**
 * A square matrix of 2^`variables` rows, with a row and a column for each of `values`. Values at one
 * place are added.
 */
spinney_result spinney_manager_sparse_matrix(const spinney_manager *manager,
                                             uint32_t variables,
                                             const uint64_t *rows,
                                             const uint64_t *columns,
                                             spinney_numbers values,
                                             spinney_diagram **out,
                                             spinney_bound *bound);

/**
 * Copies in a diagram of any manager and leaf type. Each leaf is rounded to the nearest, and none is
 * merged. Real leaves take the real part, and `bound` covers what that drops.
 */
spinney_result spinney_manager_import(const spinney_manager *manager,
                                      const spinney_diagram *diagram,
                                      spinney_diagram **out,
                                      spinney_bound *bound);

/**
 * Applies a spinney_operator entry by entry. One that the leaves lack gives LEAF_TYPE, and a
 * division by zero NOT_FINITE.
 */
spinney_result spinney_diagram_apply(const spinney_diagram *a,
                                     uint32_t operation,
                                     const spinney_diagram *b,
                                     spinney_diagram **out,
                                     spinney_bound *bound);

/**
 * The same for two vectors, with the bound in a spinney_norm.
 */
spinney_result spinney_diagram_apply_measured(const spinney_diagram *a,
                                              uint32_t operation,
                                              const spinney_diagram *b,
                                              uint32_t norm,
                                              uint32_t variables,
                                              spinney_diagram **out,
                                              spinney_bound *bound);

/**
 * Applies a spinney_function to each entry. One that the leaves lack gives LEAF_TYPE, and an entry
 * outside its domain NOT_FINITE.
 */
spinney_result spinney_diagram_map(const spinney_diagram *diagram,
                                   uint32_t function,
                                   spinney_diagram **out,
                                   spinney_bound *bound);

/**
 * Removes `count` variables, in any order, and combines the entries that differ only in them by a
 * spinney_reduction. MIN and MAX of complex leaves give LEAF_TYPE.
 */
spinney_result spinney_diagram_reduce(const spinney_diagram *diagram,
                                      uint32_t reduction,
                                      const uint32_t *variables,
                                      size_t count,
                                      spinney_diagram **out,
                                      spinney_bound *bound);

/**
 * The sum of a * b over `count` variables, without a diagram for the whole product.
 */
spinney_result spinney_diagram_multiply_and_sum(const spinney_diagram *a,
                                                const spinney_diagram *b,
                                                const uint32_t *variables,
                                                size_t count,
                                                spinney_diagram **out,
                                                spinney_bound *bound);

/**
 * The least entry, as a new value. Complex leaves give LEAF_TYPE.
 */
spinney_result spinney_diagram_least(const spinney_diagram *diagram, spinney_value **out);

/**
 * The greatest entry, as a new value. Complex leaves give LEAF_TYPE.
 */
spinney_result spinney_diagram_greatest(const spinney_diagram *diagram, spinney_value **out);

/**
 * A spinney_norm of a vector, rounded up.
 */
spinney_result spinney_diagram_norm(const spinney_diagram *vector,
                                    uint32_t norm,
                                    uint32_t variables,
                                    spinney_magnitude *out);

/**
 * A spinney_norm of the exact difference of two vectors, rounded up.
 */
spinney_result spinney_diagram_distance(const spinney_diagram *a,
                                        const spinney_diagram *b,
                                        uint32_t norm,
                                        uint32_t variables,
                                        spinney_magnitude *out);

/**
 * The largest |a - b| of two entries at one place, rounded up.
 */
spinney_result spinney_diagram_max_difference(const spinney_diagram *a,
                                              const spinney_diagram *b,
                                              spinney_magnitude *out);

/**
 * The largest |a - b| / max(|a|, |b|) of two unequal entries at one place, rounded up.
 */
spinney_result spinney_diagram_max_relative_difference(const spinney_diagram *a,
                                                       const spinney_diagram *b,
                                                       spinney_magnitude *out);

/**
 * Applies `callback` entry by entry, and passes it `user`, which may be NULL. The bound covers what
 * happens to the numbers that it sets, not its own arithmetic. May give CALLBACK_FAILED.
 */
spinney_result spinney_diagram_apply_with(const spinney_diagram *a,
                                          const spinney_diagram *b,
                                          spinney_callback callback,
                                          void *user,
                                          spinney_diagram **out,
                                          spinney_bound *bound);

/**
 * The same for one diagram. The callback's `b` is NULL.
 */
spinney_result spinney_diagram_map_with(const spinney_diagram *diagram,
                                        spinney_callback callback,
                                        void *user,
                                        spinney_diagram **out,
                                        spinney_bound *bound);

/**
 * The first variable that the diagram depends on, or SPINNEY_NO_VARIABLE for a constant.
 */
spinney_result spinney_diagram_top_variable(const spinney_diagram *diagram, uint32_t *out);

/**
 * New handles to the halves where the top variable is false and true. A constant gives
 * INVALID_ARGUMENT.
 */
spinney_result spinney_diagram_children(const spinney_diagram *diagram,
                                        spinney_diagram **low,
                                        spinney_diagram **high);

/**
 * The value of a constant, as a new value. Any other diagram gives INVALID_ARGUMENT.
 */
spinney_result spinney_diagram_value(const spinney_diagram *diagram, spinney_value **out);

/**
 * Whether the diagram is 0 everywhere.
 */
spinney_result spinney_diagram_is_zero(const spinney_diagram *diagram, bool *out);

/**
 * Whether the diagram is 1 everywhere.
 */
spinney_result spinney_diagram_is_one(const spinney_diagram *diagram, bool *out);

/**
 * The entry where each variable i below `count` is `assignment[i]`, as a new value. If it depends on
 * a later variable, this gives INVALID_ARGUMENT.
 */
spinney_result spinney_diagram_evaluate(const spinney_diagram *diagram,
                                        const bool *assignment,
                                        size_t count,
                                        spinney_value **out);

/**
 * All 2^`variables` entries of a vector, as the nearest doubles. No bound covers this rounding.
 * Complex leaves give LEAF_TYPE, and a smaller `capacity` BUFFER_TOO_SMALL.
 */
spinney_result spinney_diagram_to_reals(const spinney_diagram *vector,
                                        uint32_t variables,
                                        double *buffer,
                                        size_t capacity);

/**
 * The same for any leaves, as pairs of a real and an imaginary part. `capacity` counts pairs.
 */
spinney_result spinney_diagram_to_complexes(const spinney_diagram *vector,
                                            uint32_t variables,
                                            double *buffer,
                                            size_t capacity);

/**
 * The numbers of inner nodes and of leaves.
 */
spinney_result spinney_diagram_node_count(const spinney_diagram *diagram, size_t *inner, size_t *leaves);

/**
 * How many of the 2^`variables` entries are not zero, exactly and in decimal. `variables` / 3 + 2
 * bytes always suffice; fewer may give BUFFER_TOO_SMALL.
 */
spinney_result spinney_diagram_nonzero_count(const spinney_diagram *diagram,
                                             uint32_t variables,
                                             char *buffer,
                                             size_t capacity,
                                             size_t *needed);

/**
 * The variables that the diagram depends on, in order. May give BUFFER_TOO_SMALL.
 */
spinney_result spinney_diagram_support(const spinney_diagram *diagram,
                                       uint32_t *buffer,
                                       size_t capacity,
                                       size_t *needed);

/**
 * A drawing in Graphviz's DOT language. Variable i is called `names[i]` if i is below `count`, and
 * otherwise xi. `flags` is 0 or SPINNEY_DOT_WITHOUT_ZERO. May give BUFFER_TOO_SMALL.
 */
spinney_result spinney_diagram_to_dot(const spinney_diagram *diagram,
                                      const char *const *names,
                                      size_t count,
                                      uint32_t flags,
                                      char *buffer,
                                      size_t capacity,
                                      size_t *needed);

/**
 * Multiply: a matrix times a vector of 2^`variables` entries, with the bound in a spinney_norm. An
 * operand that has more variables than that gives INVALID_ARGUMENT, here and in the functions below.
 */
spinney_result spinney_diagram_multiply(const spinney_diagram *matrix,
                                        const spinney_diagram *vector,
                                        uint32_t norm,
                                        uint32_t variables,
                                        spinney_diagram **out,
                                        spinney_bound *bound);

/**
 * A row vector times a matrix, which is one step of a probability distribution.
 */
spinney_result spinney_diagram_multiply_transposed(const spinney_diagram *matrix,
                                                   const spinney_diagram *vector,
                                                   uint32_t norm,
                                                   uint32_t variables,
                                                   spinney_diagram **out,
                                                   spinney_bound *bound);

/**
 * The product of two matrices.
 */
spinney_result spinney_diagram_matrix_product(const spinney_diagram *a,
                                              const spinney_diagram *b,
                                              uint32_t variables,
                                              spinney_diagram **out,
                                              spinney_bound *bound);

/**
 * The inner product of two vectors, with `a` conjugated, as a constant diagram.
 */
spinney_result spinney_diagram_inner_product(const spinney_diagram *a,
                                             const spinney_diagram *b,
                                             uint32_t variables,
                                             spinney_diagram **out,
                                             spinney_bound *bound);

/**
 * The Kronecker product, with `b` moved below the first `offset` variables. That is n if `a` is a
 * vector of 2^n entries, and 2n if it is a matrix of 2^n rows.
 */
spinney_result spinney_diagram_kronecker(const spinney_diagram *a,
                                         const spinney_diagram *b,
                                         uint32_t offset,
                                         spinney_diagram **out,
                                         spinney_bound *bound);

/**
 * The transpose of a matrix.
 */
spinney_result spinney_diagram_transpose(const spinney_diagram *matrix,
                                         uint32_t variables,
                                         spinney_diagram **out);

/**
 * The conjugate transpose of a matrix.
 */
spinney_result spinney_diagram_adjoint(const spinney_diagram *matrix,
                                       uint32_t variables,
                                       spinney_diagram **out,
                                       spinney_bound *bound);

/**
 * The matrix whose row i is entry i of a vector throughout.
 */
spinney_result spinney_diagram_as_rows(const spinney_diagram *vector,
                                       uint32_t variables,
                                       spinney_diagram **out);

/**
 * The matrix whose column i is entry i of a vector throughout.
 */
spinney_result spinney_diagram_as_columns(const spinney_diagram *vector,
                                          uint32_t variables,
                                          spinney_diagram **out);

/**
 * The set where the entries stand in a spinney_comparison. An order of complex leaves gives LEAF_TYPE.
 */
spinney_result spinney_diagram_compare(const spinney_diagram *a,
                                       uint32_t comparison,
                                       const spinney_diagram *b,
                                       spinney_diagram **out);

/**
 * The same against one `number`. The comparison is exact, even if no leaf can hold the number, but
 * one that overflows the leaves gives NOT_FINITE.
 */
spinney_result spinney_diagram_threshold(const spinney_diagram *diagram,
                                         uint32_t comparison,
                                         spinney_numbers number,
                                         spinney_diagram **out);

/**
 * The set where the diagram is not zero.
 */
spinney_result spinney_diagram_nonzero(const spinney_diagram *diagram, spinney_diagram **out);

/**
 * The complement of a set.
 */
spinney_result spinney_diagram_not(const spinney_diagram *set, spinney_diagram **out);

/**
 * Joins two sets by a spinney_connective.
 */
spinney_result spinney_diagram_connect(const spinney_diagram *a,
                                       uint32_t connective,
                                       const spinney_diagram *b,
                                       spinney_diagram **out);

/**
 * `then` where `condition` is not zero, and `otherwise` elsewhere.
 */
spinney_result spinney_diagram_if_then_else(const spinney_diagram *condition,
                                            const spinney_diagram *then,
                                            const spinney_diagram *otherwise,
                                            spinney_diagram **out);

/**
 * The set where some value of `count` variables gives a member of `set`.
 */
spinney_result spinney_diagram_exists(const spinney_diagram *set,
                                      const uint32_t *variables,
                                      size_t count,
                                      spinney_diagram **out);

/**
 * The set where every value of `count` variables gives a member of `set`.
 */
spinney_result spinney_diagram_for_all(const spinney_diagram *set,
                                       const uint32_t *variables,
                                       size_t count,
                                       spinney_diagram **out);

/**
 * The relational product: spinney_diagram_exists of the intersection, without its diagram.
 */
spinney_result spinney_diagram_and_exists(const spinney_diagram *a,
                                          const spinney_diagram *b,
                                          const uint32_t *variables,
                                          size_t count,
                                          spinney_diagram **out);

/**
 * The columns of a matrix that have an entry other than zero in one of the rows in `states`.
 */
spinney_result spinney_diagram_successors(const spinney_diagram *matrix,
                                          const spinney_diagram *states,
                                          uint32_t variables,
                                          spinney_diagram **out);

/**
 * The rows of a matrix that have an entry other than zero in one of the columns in `states`.
 */
spinney_result spinney_diagram_predecessors(const spinney_diagram *matrix,
                                            const spinney_diagram *states,
                                            uint32_t variables,
                                            spinney_diagram **out);

/**
 * Replaces each of `count` variables in `from` by its partner in `to`, all at once. Any map will do,
 * but one that keeps the order takes a single pass.
 */
spinney_result spinney_diagram_rename(const spinney_diagram *diagram,
                                      const uint32_t *from,
                                      const uint32_t *to,
                                      size_t count,
                                      spinney_diagram **out);

/**
 * Gives each of `count` variables its value.
 */
spinney_result spinney_diagram_restrict(const spinney_diagram *diagram,
                                        const uint32_t *variables,
                                        const bool *values,
                                        size_t count,
                                        spinney_diagram **out);

/**
 * A new cursor over the paths to leaves other than 0, low branches first. A path leaves out the
 * variables that it does not test.
 */
spinney_result spinney_diagram_paths(const spinney_diagram *diagram, spinney_cursor **out);

/**
 * A new cursor over the entries other than 0, in rising order. Each has all of the first
 * `variables` variables, so the first one is a witness of a set.
 */
spinney_result spinney_diagram_entries(const spinney_diagram *diagram,
                                       uint32_t variables,
                                       spinney_cursor **out);

/**
 * Takes a step: `leaf` is the value where `count` variables have their `values`, or NULL at the end.
 * All are borrowed until the next step or the cursor is freed. The last three may be NULL.
 */
spinney_result spinney_cursor_next(spinney_cursor *cursor,
                                   const spinney_value **leaf,
                                   const uint32_t **variables,
                                   const bool **values,
                                   size_t *count);

/**
 * Frees the cursor, and what it has lent out.
 */
void spinney_cursor_free(spinney_cursor *cursor);

/**
 * A new matrix that acts on `target` as a 2x2 block, given as 4 `entries`, row by row.
 *
 * With `count` selectors, at most 16 and in increasing order, `entries` has 2^`count` blocks, and the
 * selectors spell the index of the one that acts, with the highest bit first.
 */
spinney_result spinney_local_matrix_new(const spinney_manager *manager,
                                        uint32_t target,
                                        spinney_numbers entries,
                                        const uint32_t *selectors,
                                        size_t count,
                                        spinney_local_matrix **out);

/**
 * Frees the matrix.
 */
void spinney_local_matrix_free(spinney_local_matrix *local_matrix);

/**
 * Makes the matrix act only where `variable` is `value`, and as the identity elsewhere. A variable
 * that is named twice gives INVALID_ARGUMENT when the matrix is used.
 */
spinney_result spinney_local_matrix_add_control(spinney_local_matrix *matrix, uint32_t variable, bool value);

/**
 * The matrix as a diagram of 2^`variables` rows.
 */
spinney_result spinney_local_matrix_to_diagram(const spinney_local_matrix *matrix,
                                               uint32_t variables,
                                               spinney_diagram **out,
                                               spinney_bound *bound);

/**
 * `matrix` times a vector, faster and with less error than through its diagram. The bound is in a
 * spinney_norm, and covers the rounding of the matrix's entries too.
 */
spinney_result spinney_diagram_transform(const spinney_diagram *vector,
                                         const spinney_local_matrix *matrix,
                                         uint32_t norm,
                                         uint32_t variables,
                                         spinney_diagram **out,
                                         spinney_bound *bound);

/**
 * `matrix` times a weighted vector. The bound covers the rounding of the matrix's entries too.
 */
spinney_result spinney_weighted_transform(const spinney_weighted *vector,
                                          const spinney_local_matrix *matrix,
                                          spinney_weighted **out,
                                          spinney_bound *bound);

/**
 * Searches by sifting for an order of the variables in which `count` diagrams together have fewer nodes,
 * and renames them to it. The given diagrams stay as they are.
 *
 * `grouped` lists the variables of `group_count` groups, one group after another, and `group_sizes` says how
 * many each has. The variables of a group get consecutive numbers, and keep their order among themselves.
 * Groups must not overlap. The result is never larger, unless a group first had to be brought together.
 */
spinney_result spinney_manager_sift(const spinney_manager *manager,
                                    const spinney_diagram *const *diagrams,
                                    size_t count,
                                    const uint32_t *grouped,
                                    const size_t *group_sizes,
                                    size_t group_count,
                                    spinney_reordered **out);

/**
 * Frees the result, and the arrays that it has lent out.
 */
void spinney_reordered_free(spinney_reordered *reordered);

/**
 * A new handle to the renamed form of the diagram that was given at `index`.
 */
spinney_result spinney_reordered_diagram(const spinney_reordered *reordered,
                                         size_t index,
                                         spinney_diagram **out);

/**
 * The order, as two arrays of `count` variables that are borrowed until the result is freed: `from[i]`, which
 * rises with i, has become `to[i]`. They are a permutation, and cover all variables of the diagrams and the
 * groups. spinney_diagram_rename takes them as they are, or exchanged to go back.
 */
spinney_result spinney_reordered_order(const spinney_reordered *reordered,
                                       const uint32_t **from,
                                       const uint32_t **to,
                                       size_t *count);

/**
 * The inner nodes of all the diagrams, in the old order and in the new. One that several of them share counts
 * once. Either pointer may be NULL.
 */
spinney_result spinney_reordered_node_counts(const spinney_reordered *reordered,
                                             size_t *before,
                                             size_t *after);

/**
 * The weighted vector that is 1 where all variables are 0, and 0 elsewhere.
 */
spinney_result spinney_manager_weighted_unit(const spinney_manager *manager, spinney_weighted **out);

/**
 * The weighted vector with these 2^n entries.
 */
spinney_result spinney_manager_weighted_vector(const spinney_manager *manager,
                                               spinney_numbers entries,
                                               spinney_weighted **out,
                                               spinney_bound *bound);

/**
 * A vector of 2^`variables` entries as a weighted one of the same manager.
 */
spinney_result spinney_diagram_to_weighted(const spinney_diagram *vector,
                                           uint32_t variables,
                                           spinney_weighted **out,
                                           spinney_bound *bound);

/**
 * The vector as a diagram of 2^`variables` entries in the same manager. That has a leaf for each
 * distinct entry, so it can be exponentially larger. Too few variables give INVALID_ARGUMENT.
 */
spinney_result spinney_weighted_to_diagram(const spinney_weighted *vector,
                                           uint32_t variables,
                                           spinney_diagram **out,
                                           spinney_bound *bound);

/**
 * A further handle to the same vector. No node is copied.
 */
spinney_result spinney_weighted_clone(const spinney_weighted *vector, spinney_weighted **out);

/**
 * Frees the handle. A later collection takes the nodes that no other handle reaches.
 */
void spinney_weighted_free(spinney_weighted *vector);

/**
 * A new handle to the vector's manager.
 */
spinney_result spinney_weighted_manager(const spinney_weighted *vector, spinney_manager **out);

/**
 * The sum of two vectors.
 */
spinney_result spinney_weighted_plus(const spinney_weighted *a,
                                     const spinney_weighted *b,
                                     spinney_weighted **out,
                                     spinney_bound *bound);

/**
 * The vector times one number.
 */
spinney_result spinney_weighted_scale(const spinney_weighted *vector,
                                      spinney_numbers factor,
                                      spinney_weighted **out,
                                      spinney_bound *bound);

/**
 * The vector times 2^`exponent`, which may lie far outside the range of the weights.
 */
spinney_result spinney_weighted_times_power_of_two(const spinney_weighted *vector,
                                                   int64_t exponent,
                                                   spinney_weighted **out);

/**
 * The inner product of two vectors, with `a` conjugated, as a constant diagram.
 */
spinney_result spinney_weighted_inner_product(const spinney_weighted *a,
                                              const spinney_weighted *b,
                                              spinney_diagram **out,
                                              spinney_bound *bound);

/**
 * The Euclidean length, rounded upwards.
 */
spinney_result spinney_weighted_norm(const spinney_weighted *vector, spinney_magnitude *out);

/**
 * Whether all entries are 0.
 */
spinney_result spinney_weighted_is_zero(const spinney_weighted *vector, bool *out);

/**
 * The entry where each variable i below `count` is `assignment[i]` and all later ones are 0, as a new
 * value. With weights of p bits that has p + 64, and is off by less than 2^-(p+40) of its modulus.
 */
spinney_result spinney_weighted_evaluate(const spinney_weighted *vector,
                                         const bool *assignment,
                                         size_t count,
                                         spinney_value **out);

/**
 * The number of inner nodes.
 */
spinney_result spinney_weighted_node_count(const spinney_weighted *vector, size_t *out);

/**
 * A new worst case for real or complex leaves of `precision` bits. C is 1, which covers a unitary
 * matrix times a state, and a stochastic matrix times a distribution.
 */
spinney_result spinney_worst_case_new(uint32_t variables,
                                      uint32_t precision,
                                      bool is_complex,
                                      spinney_worst_case **out);

/**
 * A new worst case with the epsilon and C of two operands. Finding C costs about one product.
 */
spinney_result spinney_worst_case_of_product(const spinney_diagram *matrix,
                                             const spinney_diagram *vector,
                                             uint32_t variables,
                                             spinney_worst_case **out);

/**
 * Frees the worst case.
 */
void spinney_worst_case_free(spinney_worst_case *worst_case);

/**
 * Sets C.
 */
spinney_result spinney_worst_case_set_scale(spinney_worst_case *worst_case, spinney_magnitude scale);

/**
 * Sets epsilon, for some other arithmetic.
 */
spinney_result spinney_worst_case_set_epsilon(spinney_worst_case *worst_case, spinney_magnitude epsilon);

/**
 * C.
 */
spinney_result spinney_worst_case_scale(const spinney_worst_case *worst_case, spinney_magnitude *out);

/**
 * The proven bound at `delta`, with all its terms.
 */
spinney_result spinney_worst_case_full(const spinney_worst_case *worst_case,
                                       spinney_magnitude delta,
                                       spinney_bound *out);

/**
 * Its leading terms, (n+1) * epsilon * C and delta * 2^(n+1), which alone are not a proven bound.
 */
spinney_result spinney_worst_case_first_order(const spinney_worst_case *worst_case,
                                              spinney_magnitude delta,
                                              spinney_bound *out);

/**
 * The largest `delta` that keeps the bound under `allowed`, and the `precision` that puts rounding
 * noise below that delta. If rounding alone can use up `allowed`, this gives ACCURACY.
 */
spinney_result spinney_worst_case_advise(const spinney_worst_case *worst_case,
                                         spinney_magnitude allowed,
                                         spinney_magnitude *delta,
                                         uint32_t *precision);

/**
 * The fewest bits that meet `allowed` with a delta that needs no more bits than those. If that is
 * above 16,384, this gives ACCURACY.
 */
spinney_result spinney_worst_case_precision_for(const spinney_worst_case *worst_case,
                                                spinney_magnitude allowed,
                                                uint32_t *out);

/**
 * Reads an OpenQASM file without running it, and gives a line for each place where another tool may read it
 * differently. May give INPUT or BUFFER_TOO_SMALL.
 */
spinney_result spinney_circuit_notes_file(const char *path,
                                          const spinney_settings *settings,
                                          char *buffer,
                                          size_t capacity,
                                          size_t *needed);

/**
 * The same for OpenQASM text.
 */
spinney_result spinney_circuit_notes_text(const char *text,
                                          const spinney_settings *settings,
                                          char *buffer,
                                          size_t capacity,
                                          size_t *needed);

/**
 * Simulates an OpenQASM file, and makes a new state. A wrong or unreadable file gives INPUT, and
 * settings that cannot meet their own max_error ACCURACY.
 */
spinney_result spinney_simulate_file(const char *path, const spinney_settings *settings, spinney_state **out);

/**
 * The same for OpenQASM text. Includes other than the built-in ones are read from the current directory.
 */
spinney_result spinney_simulate_text(const char *text, const spinney_settings *settings, spinney_state **out);

/**
 * Runs any circuit `shots` times, also one that measures midway, resets or branches, and makes a new list
 * as spinney_state_sample does. `bound` gets the largest sum of the Euclidean errors of all steps, over the
 * branches that some shot took.
 */
spinney_result spinney_sample_file(const char *path,
                                   uint64_t shots,
                                   uint64_t seed,
                                   const spinney_settings *settings,
                                   spinney_outcomes **out,
                                   spinney_bound *bound);

/**
 * The same for OpenQASM text.
 */
spinney_result spinney_sample_text(const char *text,
                                   uint64_t shots,
                                   uint64_t seed,
                                   const spinney_settings *settings,
                                   spinney_outcomes **out,
                                   spinney_bound *bound);

/**
 * A new state with `count` = 2^n amplitudes, each a pair of a real and an imaginary part, under the limits of the
 * settings. Bit k of an index is qubit k. The length must be within 1e-6 of 1, and is scaled to 1.
 */
spinney_result spinney_state_from_complexes(const double *amplitudes,
                                            size_t count,
                                            const spinney_settings *settings,
                                            spinney_state **out);

/**
 * Frees the state.
 */
void spinney_state_free(spinney_state *state);

/**
 * The number of qubits.
 */
spinney_result spinney_state_qubits(const spinney_state *state, uint32_t *out);

/**
 * The mantissa bits of the amplitudes.
 */
spinney_result spinney_state_precision(const spinney_state *state, uint32_t *out);

/**
 * The merging threshold of the simulation.
 */
spinney_result spinney_state_delta(const spinney_state *state, spinney_magnitude *out);

/**
 * A bound on the Euclidean distance from the exact state, and so on the error of each amplitude, as
 * computed or as spinney_value_to_string prints it.
 */
spinney_result spinney_state_bound(const spinney_state *state, spinney_bound *out);

/**
 * The spinney_representation of the state, which is never AUTO. For a product of smaller states it is
 * that of the one with the most qubits.
 */
spinney_result spinney_state_representation(const spinney_state *state, uint32_t *out);

/**
 * The same state kept whole in a spinney_representation other than AUTO, as a new state whose bound
 * includes the conversion. It can be exponentially larger, and then gives MEMORY_LIMIT.
 */
spinney_result spinney_state_to_representation(const spinney_state *state,
                                               uint32_t representation,
                                               spinney_state **out);

/**
 * The inner nodes and leaves of the state's diagrams, together. The entries of an array count as leaves.
 */
spinney_result spinney_state_node_count(const spinney_state *state, size_t *out);

/**
 * The amplitude of a basis state, as a new value. `bits` has one 0 or 1 for each qubit.
 */
spinney_result spinney_state_amplitude(const spinney_state *state, const char *bits, spinney_value **out);

/**
 * All 2^qubits amplitudes, as the nearest pairs of a real and an imaginary part. No bound covers this
 * rounding. `capacity` counts pairs, and too few give BUFFER_TOO_SMALL.
 */
spinney_result spinney_state_to_complexes(const spinney_state *state, double *buffer, size_t capacity);

/**
 * A new list of the `count` amplitudes of largest modulus, largest first. Zeros are left out.
 */
spinney_result spinney_state_largest(const spinney_state *state, size_t count, spinney_outcomes **out);

/**
 * A new list of how often each outcome comes up in up to 2^53 `shots`, in rising order. Outcomes are
 * the classical bits, or all qubits if none is measured. One state and `seed` give the same counts.
 */
spinney_result spinney_state_sample(const spinney_state *state,
                                    uint64_t shots,
                                    uint64_t seed,
                                    spinney_outcomes **out);

/**
 * How far apart two states of as many qubits are: the `largest` difference of two amplitudes, and
 * the `euclidean` distance.
 */
spinney_result spinney_state_difference(const spinney_state *a,
                                        const spinney_state *b,
                                        spinney_magnitude *largest,
                                        spinney_magnitude *euclidean);

/**
 * Reads a sum such as "0.5*X10*X11 - 2*Y20*Z101 + 3" under the limits of the settings, and makes a new
 * observable. The numbers after X, Y and Z are qubits. A mistake gives INPUT.
 */
spinney_result spinney_observable_from_text(const char *text,
                                            const spinney_settings *settings,
                                            spinney_observable **out);

/**
 * The same from a file, which may have one term on each line.
 */
spinney_result spinney_observable_from_file(const char *path,
                                            const spinney_settings *settings,
                                            spinney_observable **out);

/**
 * Frees the observable.
 */
void spinney_observable_free(spinney_observable *observable);

/**
 * The expectation value, as a new value. `bound` limits its distance from that in the exact state, as computed
 * or as spinney_value_to_string prints it. An observable that names a qubit which the state lacks gives INPUT.
 */
spinney_result spinney_state_expectation(const spinney_state *state,
                                         const spinney_observable *observable,
                                         spinney_value **out,
                                         spinney_magnitude *bound);

/**
 * A new list of the outcomes of `count` distinct qubits in rising order, each with its probability in place of
 * an amplitude. The first qubit is rightmost, and zeros are left out. `bound` limits the sum of all errors.
 */
spinney_result spinney_state_marginal(const spinney_state *state,
                                      const uint32_t *qubits,
                                      size_t count,
                                      spinney_outcomes **out,
                                      spinney_magnitude *bound);

/**
 * Saves the diagram bit for bit, with `bound`, or as exact if that is NULL. What its total has beyond its
 * two shares is saved as rounding. The file is replaced in one step, and on any failure stays as it was.
 * One that cannot be written gives OUTPUT.
 */
spinney_result spinney_diagram_save(const spinney_diagram *diagram,
                                    const char *path,
                                    const spinney_bound *bound);

/**
 * Loads a saved diagram exactly, whatever the manager's delta, and gives the bound that was saved. A file
 * that is unreadable, cut short, altered, too new or a state gives INPUT. One with another leaf type or
 * precision gives LEAF_TYPE: load it into a manager that matches, and use spinney_manager_import.
 */
spinney_result spinney_manager_load(const spinney_manager *manager,
                                    const char *path,
                                    spinney_diagram **out,
                                    spinney_bound *bound);

/**
 * Saves the state bit for bit, with its bound and measurements, in the manner of spinney_diagram_save.
 */
spinney_result spinney_state_save(const spinney_state *state, const char *path);

/**
 * Loads a saved state, under the limits in `settings`. Any other file gives INPUT.
 */
spinney_result spinney_state_load(const char *path, const spinney_settings *settings, spinney_state **out);

/**
 * What a saved file holds: its spinney_leaf_type, its precision, and whether it is a state. It reads the
 * whole file, under the limits in `settings`. Any of the last three pointers may be NULL.
 */
spinney_result spinney_describe_saved(const char *path,
                                      const spinney_settings *settings,
                                      uint32_t *leaf_type,
                                      uint32_t *precision,
                                      bool *is_state);

/**
 * Reads a property file under the limits of the settings, and makes a new list. A mistake in its syntax
 * gives INPUT.
 */
spinney_result spinney_properties_from_file(const char *path,
                                            const spinney_settings *settings,
                                            spinney_properties **out);

/**
 * The same from text, which may be a single property such as "P=? [ F<=48 s=5 ]".
 */
spinney_result spinney_properties_from_text(const char *text,
                                            const spinney_settings *settings,
                                            spinney_properties **out);

/**
 * Frees the list.
 */
void spinney_properties_free(spinney_properties *properties);

/**
 * The length of the list.
 */
spinney_result spinney_properties_count(const spinney_properties *properties, size_t *out);

/**
 * The name of the property at `index`, without its quotes, or "" if it has none. May give
 * BUFFER_TOO_SMALL.
 */
spinney_result spinney_properties_name(const spinney_properties *properties,
                                       size_t index,
                                       char *buffer,
                                       size_t capacity,
                                       size_t *needed);

/**
 * The property at `index` as it is written, without its name. May give BUFFER_TOO_SMALL.
 */
spinney_result spinney_properties_text(const spinney_properties *properties,
                                       size_t index,
                                       char *buffer,
                                       size_t capacity,
                                       size_t *needed);

/**
 * Builds a new model from a PRISM or .tra file, with the constants, labels and engine of the settings.
 * Their threads, memory cap, timeout and cancel switch also hold for all its checks. A wrong model gives
 * INPUT.
 */
spinney_result spinney_model_from_file(const char *path,
                                       const spinney_settings *settings,
                                       spinney_model **out);

/**
 * The same from the text of a model.
 */
spinney_result spinney_model_from_text(const char *text,
                                       const spinney_settings *settings,
                                       spinney_model **out);

/**
 * Frees the model.
 */
void spinney_model_free(spinney_model *model);

/**
 * The spinney_kind of the model.
 */
spinney_result spinney_model_kind(const spinney_model *model, uint32_t *out);

/**
 * The spinney_engine that built the model, which is never AUTO.
 */
spinney_result spinney_model_engine(const spinney_model *model, uint32_t *out);

/**
 * The number of reachable states, exactly and in decimal. May give BUFFER_TOO_SMALL.
 */
spinney_result spinney_model_states(const spinney_model *model,
                                    char *buffer,
                                    size_t capacity,
                                    size_t *needed);

/**
 * The same for the initial states.
 */
spinney_result spinney_model_initial_states(const spinney_model *model,
                                            char *buffer,
                                            size_t capacity,
                                            size_t *needed);

/**
 * What was mended in the model, such as deadlocks that got a self-loop, a line each. May give
 * BUFFER_TOO_SMALL.
 */
spinney_result spinney_model_notes(const spinney_model *model, char *buffer, size_t capacity, size_t *needed);

/**
 * Checks the property at `index`, and makes a new answer. Of the settings it reads the precision, the
 * delta, the largest error and the property constants. A property that does not suit the model gives
 * INPUT. An error that cannot be certified, or a comparison that is too close to call, gives ACCURACY.
 */
spinney_result spinney_model_check(const spinney_model *model,
                                   const spinney_properties *properties,
                                   size_t index,
                                   const spinney_settings *settings,
                                   spinney_answer **out);

/**
 * Checks a property such as "P=? [ F<=48 s=5 ]" on a PRISM or .tra file, and makes a new answer. It
 * is spinney_model_from_file and spinney_model_check in one call.
 */
spinney_result spinney_check_file(const char *path,
                                  const char *property,
                                  const spinney_settings *settings,
                                  spinney_answer **out);

/**
 * The same for the text of a model.
 */
spinney_result spinney_check_text(const char *text,
                                  const char *property,
                                  const spinney_settings *settings,
                                  spinney_answer **out);

/**
 * Frees the answer.
 */
void spinney_answer_free(spinney_answer *answer);

/**
 * The least value in any initial state, or that of a range filter, as a new value. False is 0 and true
 * is 1, and an expected reward may be infinite.
 */
spinney_result spinney_answer_min(const spinney_answer *answer, spinney_value **out);

/**
 * The same for the greatest value.
 */
spinney_result spinney_answer_max(const spinney_answer *answer, spinney_value **out);

/**
 * The one value that all initial states have, as a new value, or NULL if the least and the greatest
 * differ.
 */
spinney_result spinney_answer_value(const spinney_answer *answer, spinney_value **out);

/**
 * Whether the property is true or false, and not a number.
 */
spinney_result spinney_answer_is_boolean(const spinney_answer *answer, bool *out);

/**
 * Whether the property is true in every initial state. One that is a number gives INVALID_ARGUMENT.
 */
spinney_result spinney_answer_holds(const spinney_answer *answer, bool *out);

/**
 * Whether the least or the greatest value is infinite. A finite one may be too large for a double.
 */
spinney_result spinney_answer_is_infinite(const spinney_answer *answer, bool *out);

/**
 * The least value as the command prints it: a decimal, "inf", "true" or "false". May give
 * BUFFER_TOO_SMALL.
 */
spinney_result spinney_answer_min_string(const spinney_answer *answer,
                                         char *buffer,
                                         size_t capacity,
                                         size_t *needed);

/**
 * The same for the greatest value.
 */
spinney_result spinney_answer_max_string(const spinney_answer *answer,
                                         char *buffer,
                                         size_t capacity,
                                         size_t *needed);

/**
 * A bound on the error of the least and the greatest value, as computed or as printed. Its total also
 * has the share that comes from stopping an iteration or truncating a series.
 */
spinney_result spinney_answer_bound(const spinney_answer *answer, spinney_bound *out);

/**
 * The mantissa bits of the answer.
 */
spinney_result spinney_answer_precision(const spinney_answer *answer, uint32_t *out);

/**
 * The number of reachable states, exactly and in decimal. May give BUFFER_TOO_SMALL.
 */
spinney_result spinney_answer_states(const spinney_answer *answer,
                                     char *buffer,
                                     size_t capacity,
                                     size_t *needed);

/**
 * The same for the initial states.
 */
spinney_result spinney_answer_initial_states(const spinney_answer *answer,
                                             char *buffer,
                                             size_t capacity,
                                             size_t *needed);

/**
 * What was mended in the model, such as deadlocks that got a self-loop, a line each. May give
 * BUFFER_TOO_SMALL.
 */
spinney_result spinney_answer_notes(const spinney_answer *answer,
                                    char *buffer,
                                    size_t capacity,
                                    size_t *needed);

/**
 * Frees the list, and what it has lent out.
 */
void spinney_outcomes_free(spinney_outcomes *outcomes);

/**
 * The length of the list.
 */
spinney_result spinney_outcomes_count(const spinney_outcomes *outcomes, size_t *out);

/**
 * The outcome at `index`. `bits` and `amplitude` are borrowed until the list is freed. A sample has
 * NULL amplitudes, and a list of amplitudes 0 shots. The last two pointers may be NULL.
 */
spinney_result spinney_outcomes_get(const spinney_outcomes *outcomes,
                                    size_t index,
                                    const char **bits,
                                    uint64_t *shots,
                                    const spinney_value **amplitude);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SPINNEY_H */
