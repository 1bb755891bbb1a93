# Each target installs what it needs first. See docs/internals/building.md.

.PHONY: demo test test-slow test-all test-current-z3 lint lint-others bench bench-maven fuzz corpus discovery rival scale \
	models extension install dist dist-local install-plugins setup setup-test

TEST_NEEDS = z3 jdk17 jdk25 drivers chromium maven gradle zip
TARGET = $(or $(CARGO_TARGET_DIR),target)

demo:
	scripts/setup z3 jdk -- scripts/demo

test:
	scripts/setup $(TEST_NEEDS) -- cargo test --locked -- --skip slow_

test-slow:
	scripts/setup $(TEST_NEEDS) postgres -- cargo test --locked slow_

test-all:
	scripts/setup $(TEST_NEEDS) postgres -- cargo test --locked

test-current-z3:
	scripts/setup z3 jdk17 jdk25 current-z3 -- scripts/test-current-z3

lint: lint-others
	scripts/setup z3 linters -- scripts/lint rust

lint-others:
	scripts/setup jdk17 linters maven node -- scripts/lint shell java plugins javascript

bench:
	scripts/setup z3 jdk17 jdk25 drivers -- cargo bench --locked --bench infer

bench-maven: dist
	scripts/setup jdk17 maven -- scripts/bench-maven "$(TARGET)/dist"

fuzz:
	scripts/setup z3 jdk17 -- fuzz/run

corpus:
	scripts/setup z3 jdk17 maven -- cargo bench --locked --bench corpus

discovery:
	scripts/setup z3 jdk17 maven -- cargo bench --locked --bench discovery

rival:
	scripts/setup z3 jdk17 maven -- cargo bench --locked --bench rival

scale:
	scripts/setup z3 jdk17 -- cargo bench --locked --bench scale

models:
	scripts/setup jdk17 -- scripts/build-models

extension:
	scripts/setup jdk17 maven -- scripts/build-extension

install:
	scripts/setup z3 -- cargo install --locked --path .

# Z3 is published for an old glibc only on x86-64.
ifeq ($(shell uname -sm),Linux x86_64)
dist:
	scripts/setup z3 release -- scripts/build-release
	scripts/setup zip -- scripts/dist "$(TARGET)/x86_64-unknown-linux-gnu/release/jdpi" "$(TARGET)/dist"
else
dist: dist-local
endif

dist-local:
	scripts/setup z3 -- cargo build --locked --release
	scripts/setup zip -- scripts/dist --local "$(TARGET)/release/jdpi" "$(TARGET)/dist"

install-plugins: dist
	scripts/setup jdk17 maven -- scripts/install-plugins "$(TARGET)/dist"

setup:
	scripts/setup $(TEST_NEEDS) postgres

setup-test:
	scripts/setup $(TEST_NEEDS) current-z3
