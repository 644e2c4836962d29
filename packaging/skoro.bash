# shellcheck shell=bash
# Commands and options are read from the program's own help, so they are never out of date.

_skoro() {
    local program=$1 word=$2 previous=$3 choices
    case $previous in
    --norm) choices="linf l1 l2" ;;
    --ends) choices="free pinned" ;;
    --format) choices="msgpack json packed" ;;
    --stream) choices="reference system" ;;
    --*time-unit) choices="s ms us ns min h" ;;
    --*time-origin) choices="first" ;;
    --*date-order) choices="dmy mdy ymd" ;;
    --*nan) choices="skip" ;;
    *)
        if [ "$COMP_CWORD" -eq 1 ]; then
            choices="--help --version $("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
        elif [[ $word == -* ]]; then
            choices="--help $("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\) .*/\1/p')"
        else
            choices=
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _skoro skoro
