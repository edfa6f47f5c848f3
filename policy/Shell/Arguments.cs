namespace Rein.Policy.Shell;

/// <summary>A command's words, sorted into flags and operands as most programs do it.</summary>
internal sealed class Arguments
{
    private const string ComposeFlags = "-f --file -p --project-name --project-directory --profile --env-file";

    /// <summary>Flags whose value is the next word, for the programs where that could pass for a subcommand or a path.</summary>
    private static readonly Dictionary<string, string[]> TakingValues = new Dictionary<string, string>
    {
        ["git"] = "-C -c --git-dir --work-tree --namespace -m --message -F -e --exclude -o --push-option --source -s",
        ["kubectl"] = "-n --namespace --context --kubeconfig --cluster -l --selector -o --output",
        ["oc"] = "-n --namespace --context -l",
        ["helm"] = "-n --namespace --kube-context --kubeconfig",
        ["docker"] = "-H --host --context --file -p --project-name --profile --env-file",
        ["docker-compose"] = ComposeFlags,
        ["aws"] = "--profile --region --endpoint-url --output",
        ["gcloud"] = "--project --account --zone --region",
        ["gh"] = "-R --repo",
        ["shred"] = "-n -s",
        ["rsync"] = "-e --exclude --include",
    }.ToDictionary(program => program.Key, program => program.Value.Split(' '));

    public Arguments(string program, IReadOnlyList<string> words)
    {
        var takingValues = TakingValues.GetValueOrDefault(program, []);
        for (var index = 0; index < words.Count; index++)
        {
            var word = words[index];
            if (word == "--")
            {
                Flags.Add(word);
                Operands.AddRange(words.Skip(index + 1));
                break;
            }

            if (word is not ['-', _, ..])
            {
                // Before its own subcommand, compose's -f names a file. Elsewhere it forces.
                Operands.Add(word);
                takingValues = (program, Operands) switch
                {
                    ("docker" or "podman", ["compose"]) => TakingValues["docker-compose"],
                    ("docker" or "podman", ["compose", _]) or ("docker-compose", [_]) => TakingValues["docker"],
                    _ => takingValues,
                };
                continue;
            }

            AddFlag(word);
            index += takingValues.Contains(word) ? 1 : 0;
        }
    }

    /// <summary>Each as it was written, less any <c>=value</c>. A group such as <c>-rf</c> also gives <c>-r</c> and <c>-f</c>.</summary>
    public List<string> Flags { get; } = [];

    public List<string> Operands { get; } = [];

    /// <summary>A long flag also counts when it is cut short, as Git and GNU's programs let it be.</summary>
    public bool Has(params IEnumerable<string> wanted) =>
        wanted.Any(
            name => Flags.Exists(flag => flag == name || (flag is ['-', '-', _, _, _, ..] && name.StartsWith(flag, StringComparison.Ordinal))));

    private void AddFlag(string word)
    {
        var flag = word.Split('=')[0];
        Flags.Add(flag);
        if (flag is ['-', not '-', _, ..])
        {
            Flags.AddRange(flag.Skip(1).TakeWhile(char.IsAsciiLetter).Distinct().Select(letter => $"-{letter}"));
        }
    }
}
