# Everything uses the release profile, so that HiGHS is compiled only once.
CARGO_FLAGS = --release --locked

.PHONY: demo test lint setup

demo: setup
	cargo run $(CARGO_FLAGS) -- solve scenes/post-2.toml -o target/post-2.json --plot target/post-2.svg

test:
	@sh scripts/setup.sh build browser
	cargo test $(CARGO_FLAGS)

lint: setup
	cargo fmt --check
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings
	sh scripts/python.sh ruff check --no-cache benches
	sh scripts/python.sh mypy --config-file benches/mypy.ini benches

setup:
	@sh scripts/setup.sh build
