# rein completion fish > ~/.config/fish/completions/rein.fish
function __rein_complete
    set -l words (commandline -opc)
    set -l partial (commandline -ct)
    set -e words[1]
    set -l candidates (rein __complete $words ":$partial" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\n' $candidates
    else
        __fish_complete_path "$partial"
    end
end
complete --command rein --no-files --arguments '(__rein_complete)'
