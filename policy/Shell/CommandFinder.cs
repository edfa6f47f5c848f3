using System.Collections.Immutable;
using Rein.Policy.Shell.Syntax;

namespace Rein.Policy.Shell;

/// <summary>Walks scripts in the order that a shell would, and lists every command that they could run. It runs nothing.</summary>
internal sealed class CommandFinder
{
    private static readonly string[] Shells = ["sh", "bash", "zsh", "dash", "ksh", "ash", "fish", "su", "pwsh", "powershell", "cmd"];

    private readonly Folders? _folders;
    private readonly Expander _expander;

    /// <summary>What the script has written to files, which it may go on to run.</summary>
    private readonly Dictionary<string, string> _files = [];

    /// <summary>The function whose body is being walked.</summary>
    private string? _function;

    public CommandFinder(Folders? folders)
    {
        _folders = folders;
        _expander = new Expander(Limits, (script, scope) => Walk(script, scope.Subshell(), input: ""));
    }

    public List<ShellCommand> Commands { get; } = [];

    public ShellLimits Limits { get; } = new();

    /// <exception cref="ShellLimitException">It is too large or too deep.</exception>
    public void AddScript(string script, string? directory) => RunScript(script, ScopeAt(directory));

    /// <summary>For a program and its arguments, which no shell reads.</summary>
    public void AddWords(string[] words, string? directory) => Run(words, ScopeAt(directory), new Streams(""));

    private static string NameOf(string program)
    {
        var name = program[(program.AsSpan().LastIndexOfAny('/', '\\') + 1)..].ToLowerInvariant();
        return name.EndsWith(".exe", StringComparison.Ordinal) ? name[..^".exe".Length] : name;
    }

    private Scope ScopeAt(string? directory) =>
        new(
            string.IsNullOrEmpty(directory) ? Places.At(_folders) : Places.At(_folders).ChangeTo(directory),
            ImmutableDictionary<string, string[]>.Empty);

    private string? RunScript(string script, Scope scope) => Walk(ShellParser.Parse(script, Limits), scope, input: "");

    /// <summary>Gives what the last command prints, if that is known.</summary>
    private string? Walk(Script script, Scope scope, string input)
    {
        using var level = Limits.Enter();
        string? output = null;
        foreach (var stages in script.Pipelines.Select(pipeline => pipeline.Stages))
        {
            output = input;
            foreach (var stage in stages)
            {
                output = Walk(stage, stages.Count > 1 ? scope.Subshell() : scope, new Streams(output ?? "") { IsPiped = stages.Count > 1 });
            }
        }

        return output;
    }

    private string? Walk(Statement statement, Scope scope, Streams streams)
    {
        streams = statement.Redirects.Aggregate(streams, (current, redirect) => Apply(redirect, current, scope));
        var output = statement switch
        {
            Statement.Simple simple => Walk(simple, scope, streams),
            Statement.Group group => Walk(group.Body, group.IsSubshell ? scope.Subshell() : scope, streams.Input),
            _ => Define((Statement.Function)statement, scope),
        };
        foreach (var path in output is null ? [] : streams.Writes)
        {
            _files[path] = output!;
        }

        return output;
    }

    private Streams Apply(Redirect redirect, Streams streams, Scope scope)
    {
        var text = string.Join(' ', _expander.Expand(redirect.Word, scope, splits: false));
        Limits.Spend(streams.Writes.Length + scope.Places.Current.Length);
        return redirect.Kind switch
        {
            RedirectKind.Text => streams with { Input = text },
            RedirectKind.Read => streams with { Input = _files.GetValueOrDefault(scope.Places.Resolve(text), "") },
            _ => text.All(char.IsAsciiDigit) ? streams : streams with { Writes = [.. streams.Writes, scope.Places.Resolve(text)] },
        };
    }

    /// <summary>A function that is defined is taken to be called.</summary>
    private string? Define(Statement.Function function, Scope scope)
    {
        using var level = Limits.Enter();
        (var outer, _function) = (_function, function.Name);
        Walk(function.Body, scope.Subshell(), new Streams(""));
        _function = outer;
        return null;
    }

    private string? Walk(Statement.Simple simple, Scope scope, Streams streams)
    {
        static bool Assigns(Word word) => word.Parts is [WordPart.Literal { IsQuoted: false, Text: var text }, ..] && Wrappers.IsAssignment(text);

        var declares = simple.Words is [{ Bare: "export" or "local" or "declare" or "readonly" }, ..];
        var assignments = (declares ? simple.Words.Where(Assigns) : simple.Words.TakeWhile(Assigns)).ToList();
        foreach (var pairs in assignments.Select(word => _expander.Expand(word, scope, splits: false).ConvertAll(text => text.Split('=', 2))))
        {
            scope.Variables = scope.Variables.SetItem(pairs[0][0], [.. pairs.Select(pair => pair[1])]);
        }

        var words = simple.Words.Except<Word>(assignments, ReferenceEqualityComparer.Instance).SelectMany(word => _expander.Expand(word, scope));
        return Run([.. words], scope, streams);
    }

    private string? Run(string[] words, Scope scope, Streams streams)
    {
        using var level = Limits.Enter();
        Limits.CountCommand();
        Limits.Spend(words.Sum(word => word.Length + 1L + scope.Places.Current.Length) + streams.Input.Length);
        var command = new ShellCommand(words is [var program, ..] ? NameOf(program) : "", words is [_, .. var args] ? args : [])
        {
            Input = streams.Input,
            Writes = streams.Writes,
            Directory = scope.Places.Locate("."),
            ForksItself = streams.IsPiped && words is [var name, ..] && name == _function,
        };
        if (words is not ([] or ["fi" or "done" or "case" or "for" or "select", ..]) || streams.Writes is not [])
        {
            Commands.Add(command with { Deletes = [.. FileCommands.Deleted(command).Select(scope.Places.Locate)] });
        }

        if (Wrappers.Unwrap(command.Name, command.Args) is { } wrapped)
        {
            return RunWrapped(command, wrapped, scope);
        }

        Follow(command, words, scope);
        return FileCommands.Printed(command);
    }

    private string? RunWrapped(ShellCommand wrapper, Wrapped wrapped, Scope scope)
    {
        var inner = new Scope(wrapped.IsRemote ? Places.Remote : scope.Places, scope.Variables);
        inner.Places = wrapped.Directory is null ? inner.Places : inner.Places.ChangeTo(wrapped.Directory);
        var words = wrapped.Words;
        if (wrapper.Name is "xargs" or "parallel")
        {
            var items = wrapper.Input.Length > 0 ? wrapper.Input.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries) : ["$INPUT"];
            var marker = wrapper.Args.SkipWhile(word => word != "-I").ElementAtOrDefault(1) is { Length: > 0 } chosen ? chosen : "{}";
            var isMarked = words.Any(word => word.Contains(marker, StringComparison.Ordinal));
            return Run(isMarked ? FileCommands.Fill(words, marker, items, Limits) : [.. words, .. items], inner, new Streams(""));
        }

        // With no command, ssh runs what it reads.
        return wrapped.IsScript
            ? Walk(ShellParser.Parse(words is [] ? wrapper.Input : string.Join(' ', words), Limits), inner, words is [] ? "" : wrapper.Input)
            : Run(words, inner, new Streams(wrapper.Input));
    }

    /// <summary>Does what the command would do to the shell, and walks any script that it would run.</summary>
    private void Follow(ShellCommand command, string[] words, Scope scope)
    {
        var operands = command.Arguments.Operands;
        switch (command.Name)
        {
            case "cd" or "pushd" or "popd":
                scope.ChangeTo(command.Name == "popd" ? "-" : operands.FirstOrDefault("~"));
                break;
            case "for" or "select" when command.Args is [var name, "in", ..]:
                scope.Variables = scope.Variables.SetItem(name, [.. command.Args.Skip(2)]);
                break;
            case "read" when command.Input.Length > 0 && operands is [.., var name]:
                scope.Variables = scope.Variables.SetItem(name, command.Input.Split('\n', StringSplitOptions.RemoveEmptyEntries));
                break;
            case "eval":
                RunScript(string.Join(' ', command.Args), scope);
                break;
            case "trap" when operands is [var handler, _, ..]:
                RunScript(handler, scope.Subshell());
                break;
            case "find":
                FileCommands.RunByFind(command.Args, Limits).ToList().ForEach(inner => Run(inner, scope.Subshell(), new Streams("")));
                break;
            case "tee":
                operands.ForEach(path => _files[scope.Places.Resolve(path)] = command.Input);
                break;
            case var shell when Shells.Contains(shell):
                RunShell(command, scope.Subshell());
                break;
            case "source" or "." when operands is [var file, ..]:
                RunFile(file, scope);
                break;
            case not "" when words[0].Contains('/'):
                RunFile(words[0], scope.Subshell());
                break;
        }
    }

    private void RunShell(ShellCommand shell, Scope scope)
    {
        static bool TakesScript(string flag) =>
            flag.ToLowerInvariant() is "/c" or "-command" or "--command" || (flag is ['-', not '-', ..] && flag.Contains('c'));

        var rest = shell.Args.SkipWhile(word => !TakesScript(word)).Skip(1).SkipWhile(word => word is ['-', ..]).ToList();
        if (rest is [var script, .. var parameters])
        {
            var numbered = parameters.Select((value, position) => KeyValuePair.Create($"{position}", new[] { value }));
            scope.Variables = scope.Variables.SetItems(numbered).SetItem("@", [.. parameters.Skip(1)]);

            RunScript(shell.Name is "cmd" or "pwsh" or "powershell" ? string.Join(' ', rest) : script, scope);
        }
        else if (shell.Arguments.Operands is not [var file, ..] || !RunFile(file, scope))
        {
            RunScript(shell.Input, scope);
        }
    }

    private bool RunFile(string path, Scope scope)
    {
        // A file that names another interpreter is no shell script.
        if (!_files.Remove(scope.Places.Resolve(path), out var text) || (text.Split('\n')[0] is ['#', '!', ..] line && !line.Contains("sh")))
        {
            return false;
        }

        RunScript(text, scope);
        return true;
    }

    private sealed record Streams(string Input)
    {
        public string[] Writes { get; init; } = [];

        public bool IsPiped { get; init; }
    }
}
