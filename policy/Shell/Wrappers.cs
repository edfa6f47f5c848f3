namespace Rein.Policy.Shell;

/// <summary>The programs that run the command which follows their own arguments.</summary>
internal static class Wrappers
{
    private static readonly Wrapper Container = new("-e --env -w --workdir -u --user -v --volume -p --name --env-file --network --mount "
        + "--entrypoint --platform -c --container -n --namespace --context", Operands: 1, IsRemote: true);

    private static readonly Dictionary<string, Wrapper> Known = new()
    {
        ["sudo"] = new("-u -g -h -p -C -D -R -T -U -r -t --user --group --host --prompt --chdir"),
        ["doas"] = new("-u -C"),
        ["env"] = new("-u --unset -C --chdir"),
        ["timeout"] = new("-s --signal -k --kill-after", Operands: 1),
        ["nice"] = new("-n --adjustment"),
        ["ionice"] = new("-c -n --class --classdata"),
        ["stdbuf"] = new("-i -o -e"),
        ["time"] = new("-f -o --format --output"),
        ["exec"] = new("-a"),
        ["strace"] = new("-o -e -p -s"),
        ["xargs"] = new("-I -n -P -L -d -E -s -a --max-args --max-procs --delimiter --arg-file"),
        ["parallel"] = new("-j --jobs -I"),
        ["watch"] = new("-n --interval") { JoinsWords = true },
        ["flock"] = new("-w --timeout -E", Operands: 1),
        ["taskset"] = new("", Operands: 1),
        ["chroot"] = new("", Operands: 1),
        ["ssh"] = new("-p -i -l -o -F -J -L -R -D -b -c -E -m -S -W", Operands: 1, IsRemote: true) { JoinsWords = true },
        ["sshpass"] = new("-p -f"),
        ["npx"] = new("-p --package"),
        ["uv run"] = new("--with --python -p --project --directory --extra --group"),
        ["conda run"] = new("-n --name -p --prefix"),
        ["micromamba run"] = new("-n --name -p --prefix"),
        ["docker exec"] = Container,
        ["docker run"] = Container,
        ["docker container exec"] = Container,
        ["docker container run"] = Container,
        ["docker compose exec"] = Container,
        ["docker compose run"] = Container,
        ["docker-compose exec"] = Container,
        ["docker-compose run"] = Container,
        ["podman compose exec"] = Container,
        ["podman exec"] = Container,
        ["podman run"] = Container,
        ["kubectl exec"] = Container,
        ["oc exec"] = Container,
    };

    private static readonly string[] Plain =
    [
        "nohup", "setsid", "command", "builtin", "busybox", "unbuffer", "unshare", "caffeinate", "xvfb-run", "bunx", "poetry run", "pipenv run",
        "pdm run", "bundle exec", "pnpm exec", "npm exec",
    ];

    /// <summary>Null if the command wraps no other.</summary>
    public static Wrapped? Unwrap(string name, IReadOnlyList<string> args)
    {
        if (Find(name, args) is not var (wrapper, index) || (name == "command" && args is ["-v" or "-V", ..]))
        {
            return null;
        }

        var (operands, takingValues) = (wrapper.Operands, wrapper.TakingValues.Split(' '));
        string? directory = null;
        for (; index < args.Count && (args[index] is ['-', ..] || IsAssignment(args[index]) || operands-- > 0); index++)
        {
            var isChdir = args[index] is "--chdir" || (name, args[index]) is ("env", "-C") or ("sudo", "-D");
            directory = isChdir ? args.ElementAtOrDefault(index + 1) : directory;
            index += TakesNextWord(args[index], takingValues) ? 1 : 0;
        }

        // One word with spaces in it is a script, as after env -S or flock -c.
        string[] rest = [.. args.Skip(index)];
        var isScript = wrapper.JoinsWords || (rest is [var only] && only.Contains(' '));
        return new Wrapped(rest, isScript, wrapper.IsRemote, directory);
    }

    public static bool IsAssignment(string word) =>
        word.IndexOf('=') is > 0 and var end && word[..end].TrimEnd('+').All(character => char.IsAsciiLetterOrDigit(character) || character == '_');

    /// <summary>In a group such as <c>-iu</c>, the first letter that takes a value has the rest of the word, or else the next one.</summary>
    private static bool TakesNextWord(string flag, string[] takingValues) =>
        takingValues.Contains(flag) || (flag is ['-', not '-', _, ..] && takingValues.Contains($"-{flag[^1]}")
            && !flag[1..^1].Any(letter => takingValues.Contains($"-{letter}")));

    /// <summary>With the index of the first word after its name and subcommands.</summary>
    private static (Wrapper Wrapper, int Index)? Find(string name, IReadOnlyList<string> args)
    {
        var operands = new Arguments(name, args).Operands;
        for (var length = 0; length <= Math.Min(2, operands.Count); length++)
        {
            var key = string.Join(' ', [name, .. operands.Take(length)]);
            if ((Known.GetValueOrDefault(key) ?? (Plain.Contains(key) ? new Wrapper("") : null)) is { } wrapper)
            {
                return (wrapper, length == 0 ? 0 : args.TakeWhile(word => word != operands[length - 1]).Count() + 1);
            }
        }

        return null;
    }

    /// <summary>How to get past a wrapper's own flags and operands.</summary>
    private sealed record Wrapper(string TakingValues, int Operands = 0, bool IsRemote = false)
    {
        /// <summary>Set if it hands its words to a shell.</summary>
        public bool JoinsWords { get; init; }
    }
}

/// <param name="Words">The command within.</param>
/// <param name="IsScript">Whether a shell reads the words again.</param>
/// <param name="IsRemote">Whether it runs on another machine or in another container.</param>
/// <param name="Directory">Where the wrapper goes first, if it does.</param>
internal sealed record Wrapped(string[] Words, bool IsScript, bool IsRemote, string? Directory);
