# `make demo` and `make test` each install what they need.
SPECULA := node bin/specula.js
INTEGER_PROGRAMS := compiler cpu dct flow game lisp lzw objectdb regex sheet
DEMO_PAGE := demo.html
INSTALLED := node_modules/.installed
SUITES := debian wide

.PHONY: demo quick test fuzz build lint bench tables suite suite-debian suite-wide check-suite programs docs tools clean

demo: build
	$(SPECULA) compare $(INTEGER_PROGRAMS) \
	  --skip 2M --prewarm 2M --warmup 200k --limit 500k --recovery reissue \
	  --vary value=none,stride,hybrid,eves,oracle \
	  --html $(DEMO_PAGE)
	@echo >&2 'The charts are in $(DEMO_PAGE).'

quick: lint
	node_modules/.bin/vitest run --mode quick

test: tools $(INSTALLED)
	node_modules/.bin/vitest run

# The tests' fuzzing, for FUZZ_ROUNDS times as long. docs/limits.md describes it.
fuzz: tools $(INSTALLED)
	FUZZ_ROUNDS=$(or $(FUZZ_ROUNDS),45) node_modules/.bin/vitest run test/product/fuzz

build: $(INSTALLED)
	node scripts/build/build.js

lint: $(INSTALLED)
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc --noEmit

# PARTS may be any of: core predictors predictions exec start study scale warming sample wide. The last two run only if they are named.
bench: tools build $(if $(filter core exec warming sample,$(or $(PARTS),exec)),suite-debian) $(if $(filter wide,$(PARTS)),suite-wide)
	node bench/bench.js $(PARTS)

# Rewrites the manual's measured tables. PAGES may be any of: dependence prediction findings suite.
tables: suite-debian
	node scripts/write-tables.js $(PAGES)

# SUITES=debian sets up only that one. MIRROR=URL names a Debian mirror; the default is the one that apt uses.
suite: $(addprefix suite-,$(filter debian wide,$(SUITES)))
	$(if $(filter-out debian wide,$(SUITES)),$(error SUITES may name debian and wide, but not $(filter-out debian wide,$(SUITES))))

suite-debian suite-wide: suite-%: build
	@sh scripts/install-tools.sh suite
	node suites/$*/setup.js

# MEMBERS="perl php" checks only those. LIMIT=N simulates N instructions of each program in place of 20M.
check-suite: tools suite
	node suites/check.js $(SUITES)

programs: tools
	$(MAKE) -B -C programs

# The pages of settings and statistics, and the list of public names.
docs: build
	node scripts/write-references.js

tools:
	@sh scripts/install-tools.sh

clean:
	rm -rf .build dist node_modules

$(INSTALLED): package-lock.json
	@sh scripts/check-node.sh
	npm ci --include=dev --ignore-scripts --no-audit --no-fund
	@touch $@
