# shellcheck shell=bash
# In ~/.bashrc: eval "$(rein completion bash)"
_rein() {
  local candidate
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$candidate")
  done < <(rein __complete "${COMP_WORDS[@]:1:COMP_CWORD-1}" ":${COMP_WORDS[COMP_CWORD]}" 2>/dev/null)
}
complete -o default -F _rein rein
