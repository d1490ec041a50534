// Spinney for C++17. Each member calls the function of spinney.h with the like name, whose comment is its reference.
//
// Bounds. Whatever can round or merge returns a Bounded, the operators + - * / included. That does not convert to a
// Diagram, so no bound is lost unseen: write `auto [sum, bound] = a + b`, or `(a + b).exact()`, which throws unless
// the bound is 0. `n` is always the number of variables of a vector, which has 2^n entries.
//
// Ownership. Objects free themselves, in any order. Copies share one handle, so they are cheap; the classes with
// members that change them can only be moved. Const members may be called from any number of threads at once.
// Failures throw Error, as does the use of an object that was moved from.

#ifndef SPINNEY_HPP
#define SPINNEY_HPP

#include <algorithm>
#include <complex>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "spinney.h"

#include "spinney/values.hpp"

#include "spinney/diagrams.hpp"

#include "spinney/reordering.hpp"

#include "spinney/weighted.hpp"

#include "spinney/tools.hpp"

#endif
