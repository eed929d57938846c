// The scripts know no command or flag. At each Tab they ask mktools, by its path: on PATH, a tool of the same name
// may be Legato's, which would take the question for a build.
import { shellWord } from "../../text/shell.ts";

type Script = (asker: readonly string[], tools: readonly string[]) => string;

const bash: Script = (asker, tools) => `# Completion for mktools, in bash.
_mktools() {
    local typed=$2 line suffix
    local -a answer paths
    mapfile -t answer < <(${asker.map(shellWord).join(" ")} "\${1##*/}" "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
    read -ra paths <<< "\${answer[0]}"
    COMPREPLY=()
    for line in "\${answer[@]:1}"; do
        [[ $line == "$typed"* ]] && COMPREPLY+=("\${line%%$'\\t'*}")
    done
    case \${paths[0]}:\${#paths[@]} in
        folders:*) compopt -o dirnames 2>/dev/null ;;
        files:1) compopt -o default 2>/dev/null ;;
        files:*)
            compopt -o filenames -o plusdirs -o default 2>/dev/null
            for suffix in "\${paths[@]:1}"; do
                mapfile -t -O \${#COMPREPLY[@]} COMPREPLY < <(compgen -f -X "!*.$suffix" -- "$typed")
            done ;;
    esac
    return 0
}
complete -F _mktools ${tools.join(" ")}
`;

const zsh: Script = (asker, tools) => `#compdef ${tools.join(" ")}
# Completion for mktools, in zsh.
_mktools() {
    local -a answer paths described
    answer=("\${(@f)$(${asker.map(shellWord).join(" ")} "\${words[1]:t}" "\${(@)words[2,CURRENT]}" 2>/dev/null)}")
    paths=(\${=answer[1]})
    compset -P '--[^=]#='
    case $paths[1]:$#paths in
        folders:*) _files -/ ;;
        files:1) _files ;;
        files:*) _files -g "*.(\${(j:|:)paths[2,-1]})(-.)" ;;
        *)
            described=(\${\${\${answer[2,-1]%$'\\t'}//:/\\\\:}/$'\\t'/:})
            _describe mktools described ;;
    esac
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _mktools "$@"
else
    (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
    compdef _mktools ${tools.join(" ")}
fi
`;

export const SCRIPTS: Readonly<Record<"bash" | "zsh", Script>> = { bash, zsh };
