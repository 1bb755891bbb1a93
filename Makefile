# Each target installs what it needs first. See docs/building.md.

.PHONY: demo test test-all test-current-z3 lint bench corpus models install setup

demo:
	scripts/setup z3 jdk -- cargo run --locked --release -- infer --spec arraylist

test:
	scripts/setup z3 jdk17 jdk25 drivers chromium -- cargo test --locked

test-all:
	scripts/setup z3 jdk17 jdk25 drivers postgres chromium -- cargo test --locked -- --include-ignored

test-current-z3:
	scripts/setup z3 jdk17 jdk25 current-z3 -- scripts/test-current-z3

lint:
	scripts/setup z3 jdk17 linters -- scripts/lint

bench:
	scripts/setup z3 jdk17 jdk25 drivers -- cargo bench --locked --bench infer

corpus:
	scripts/setup z3 jdk17 maven -- cargo bench --locked --bench corpus

models:
	scripts/setup jdk17 -- scripts/build-models

install:
	scripts/setup z3 -- cargo install --locked --path .

setup:
	scripts/setup z3 jdk17 jdk25 drivers postgres
