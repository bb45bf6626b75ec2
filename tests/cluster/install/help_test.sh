#!/usr/bin/env bash
# The generated man pages and completion. Usage: help_test.sh BUILD_FOLDER
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"
help=$1/packaging/help
PATH=$1/bin:$PATH
enter_scratch

# page_has_options WORD...: the command's page has every long option that its --help lists.
page_has_options() {
    local options option IFS=-$'\n'
    options=$("$@" --help | grep -oP '^  (-\w, ?)?--\K[a-z-]+')
    while IFS='' read -r option; do
        grep -qF -- "\\fB\\-\\-${option//-/\\-}\\fR" "$help/man1/$*.1" || fail "$*.1 lacks --$option"
    done <<<"$options"
}
commands=$(ckpt --help | grep -oP '^  \K[a-z][a-z-]+(?=  )')
for command in $commands; do page_has_options ckpt "$command"; done
page_has_options ckpt cluster up
for program in ckpt bsprun bspcc bspcxx; do page_has_options $program; done

# shellcheck source=/dev/null
source "$help/ckpt.bash"
compopt() { :; } # the real one works only at a prompt

# offers CHOICES WORD...: what bash offers for the last of the words after `ckpt`.
offers() {
    COMP_WORDS=(ckpt "${@:2}")
    COMP_CWORD=$(($# - 1))
    _ckpt ckpt "${COMP_WORDS[-1]}" || true
    expect_equal "${COMPREPLY[*]}" "$1"
}
offers "${commands//$'\n'/ }" ""
offers "up down" --config run cluster ""
offers "--nodes" cluster up --no
offers "--every" run --scheme ida : 8+2 --ev
offers "" run -- ./program --ev

offers "" logs ""
[[ ! -e $XDG_STATE_HOME ]] || fail "completion started the embedded cluster"

start_cluster
timeout() { "${@:2}"; } # a busy machine may take longer than a person would wait
# shellcheck disable=SC2016 # it must stay unexpanded
for job in heat '$(touch expanded)'; do ckpt --config lab/client.toml put "$job" - <<<data; done
offers heat get --config lab/client.toml ""
CKPT_CONFIG=lab/client.toml offers heat run --job h
CKPT_CONFIG=lab/client.toml offers "" put heat ""
[[ ! -e expanded ]] || fail "a job's name was run as a command"

if command -v fish >/dev/null; then
    expect_equal "$(HOME=$scratch fish -c "source '$help/ckpt.fish'; complete -C 'ckpt cluster up --no'" | cut -f1)" --nodes
fi
if command -v zsh >/dev/null; then zsh -n "$help/ckpt.zsh"; fi
