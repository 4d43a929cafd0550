# What the scripts that follow the manual share. They set `checkout` and `scratch` first.

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# `block PAGE LANGUAGE N` prints the Nth block of that language on a page, or the first.
block() {
    awk -v fence="^\`\`\`$2(,|\$)" -v wanted="${3:-1}" \
        'open && /^```/ { exit } open { print } $0 ~ fence && ++seen == wanted { open = 1 }' "$checkout/$1"
}

# `change PAGE FILE OLD NEW` makes a change that the page tells its reader to make.
change() {
    local text
    text=$(<"$2")
    [[ $text == *"$3"* ]] || fail "$1 tells its reader to change this, which its example lacks:" "$3"
    printf '%s\n' "${text/"$3"/"$4"}" >"$2"
}

# `fails_with TEXT COMMAND...` runs a command that must fail and print the text. It leaves all that was printed in `output`.
fails_with() {
    if output=$("${@:2}" 2>&1); then fail "$output" "This should have failed: ${*:2}"; fi
    has_printed "$1"
}

has_printed() {
    local part
    for part in "$@"; do
        [[ $output == *"$part"* ]] || fail "$output" 'The output lacks:' "$part"
    done
}

new_crate() {
    cargo new --quiet --lib --vcs none "$scratch/$1"
    cd "$scratch/$1"
    mkdir tests
}

# A repository of its own in `scratch`, since a checkout may be shallow or on no branch.
copy_repository() {
    git init --quiet "$scratch/repository"
    git -C "$checkout" archive HEAD | tar -x -C "$scratch/repository"
    git -C "$scratch/repository" add --all
    git -C "$scratch/repository" -c user.name=ci -c user.email=ci@localhost commit --quiet --message 'Copy the checkout'
}
