# What every example's `run` shares. It sets $here, $root and $work, and moves to $work.
#
# LVDS_SIM_PROFILE=dev builds sooner and runs slower. LVDS_SIM names an lvds-sim to use in place of a build.

here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
profile=${LVDS_SIM_PROFILE:-release}
built=$target/${profile/#dev/debug}
work=$target/example-output/$(basename "$here")
mkdir -p "$work"
cd "$work"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# need COMMAND HOW_TO_GET_IT
need() {
    command -v "$1" > /dev/null || fail "this example needs $1: $2"
}

build() {
    need cargo "install Rust with rustup"
    cargo build --quiet --profile "$profile" --manifest-path "$root/Cargo.toml" --target-dir "$target"
}

lvds_sim() {
    "${LVDS_SIM:-$built/lvds-sim}" "$@"
}

# quietly COMMAND...: shows a build's output only if it fails.
quietly() {
    "$@" > build.log 2>&1 || { cat build.log >&2; fail "$1"; }
}

# expect_failure RULE COMMAND...: the command must exit with 1, and name the rule.
expect_failure() {
    local rule=$1 status=0
    shift
    "$@" > report.txt 2>&1 || status=$?
    [ "$status" = 1 ] && grep -A2 -F "[$rule]" report.txt && return
    cat report.txt >&2
    fail "expected exit status 1 and a finding of $rule, but the status is $status"
}
