#compdef rein
# In ~/.zshrc, after compinit: source <(rein completion zsh)
_rein() {
  local -a candidates
  candidates=(${(f)"$(rein __complete "${(@)words[2,CURRENT-1]}" ":$PREFIX" 2>/dev/null)"})
  if (( $#candidates )); then compadd -a candidates; else _files; fi
}
if [[ $funcstack[1] == _rein ]]; then _rein; else compdef _rein rein; fi
