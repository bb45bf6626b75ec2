# shellcheck shell=bash
# Completion of `ckpt` for bash.

# Sets the caller's variables to what a command, such as "ckpt cluster up", takes. The build fills this in.
_ckpt_describe() {
    case $1 in
    # FACTS
    *) commands='' flags='' file_options='' other_options='' operand='' ;;
    esac
}

# _ckpt_jobs PROGRAM CONFIG prints the jobs' names. With no config it asks nothing, since that would start the
# embedded cluster. Anybody in a cluster can name a job, so only names that mean nothing to the shell are offered.
_ckpt_jobs() {
    local config=${2:-${CKPT_CONFIG:-}} listing
    [[ $config || -f ${XDG_CONFIG_HOME:-$HOME/.config}/ckpt/client.toml || -f /etc/ckpt/client.toml ]] || return 0
    for listing in jobs ls; do
        CKPT_CONFIG=$config timeout 1 "$1" "$listing" --json </dev/null 2>/dev/null || break
    done | LC_ALL=C sed -n 's|^ *"job": "\([A-Za-z0-9_][A-Za-z0-9_.+/-]*\)",\{0,1\}$|\1|p' | sort -u
}

_ckpt() {
    local commands flags file_options other_options operand
    local command=ckpt config='' option='' operands=0 word choices
    COMPREPLY=()
    _ckpt_describe "$command"
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word == [=:] ]]; then # bash splits "--job=a" and "ida:8+2" into three words
            option=${option:-:}
        elif [[ $option ]]; then
            [[ $option != --config ]] || config=${word/#\~\//$HOME/}
            option=''
        elif [[ $word == -- ]]; then
            return 0
        elif [[ " $file_options $other_options " == *" $word "* ]]; then
            option=$word
        elif [[ " $commands " == *" $word "* ]]; then
            command+=" $word"
            _ckpt_describe "$command"
        elif [[ $word != -* ]]; then
            operands=$((operands + 1))
        fi
    done

    # With no choices, bash offers files.
    if [[ $option == --job || (! $option && $2 != -* && $operand == JOB && $operands == 0) ]]; then
        choices=$(_ckpt_jobs "${1/#\~\//$HOME/}" "$config")
    elif [[ $option ]]; then
        [[ " $file_options " != *" $option "* ]] || return 0
        choices=''
    elif [[ $2 == -* ]]; then
        choices="$flags $file_options $other_options"
    elif [[ $commands ]]; then
        choices=$commands
    else
        return 0
    fi
    compopt +o default 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$2" || true)
}

complete -o default -F _ckpt ckpt
