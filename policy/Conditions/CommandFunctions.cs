using Rein.Policy.Cel.Functions;
using Rein.Policy.Cel.Values;
using Rein.Policy.Shell;
using Rein.Policy.Shell.Syntax;
using static Rein.Policy.Cel.Functions.Overload;
using Kind = Rein.Policy.Cel.Values.ValueKind;

namespace Rein.Policy.Conditions;

/// <summary>The shell parser, as conditions call it.</summary>
internal static class CommandFunctions
{
    public static IEnumerable<Overload> All =>
    [
        Function("commands", [Kind.Dyn], Kind.List, (x, frame) => Find(x[0], names: null, frame)) with { IsPure = false, MetersItself = true },
        Function("commands", [Kind.Dyn, Kind.List], Kind.List, (x, frame) => Find(x[0], x[1].AsList, frame))
            with { IsPure = false, MetersItself = true },
        Method("hasFlag", [Kind.Map, Kind.List], Kind.Bool, HasFlag) with { MetersItself = true },
    ];

    private static Value Find(Value source, ListValue? names, Frame frame)
    {
        var (commands, fault) = ((CallFrame)frame).CommandsIn(source, Parse);
        if (fault is not null)
        {
            return Value.Error(fault);
        }

        var wanted = names is null ? null : TextsOf(names);
        return frame.TrySpend(1 + (commands.Count / 16))
            ? Value.List([.. commands.Where(command => wanted?.Contains(command.Name) != false).Select(command => (Value)new CommandValue(command))])
            : Frame.CostExceeded;
    }

    private static ParsedCommands Parse(Value source, Call call)
    {
        var finder = new CommandFinder(call.Context?.Folders);
        try
        {
            new ToolInputs(finder).Add(source, call.Operation);
            return new ParsedCommands(finder.Commands);
        }
        catch (ShellLimitException error)
        {
            return new ParsedCommands([], error.Message);
        }
    }

    private static Value HasFlag(ReadOnlySpan<Value> x, Frame frame)
    {
        if (x[0].AsMap is not CommandValue { Command.Arguments: var arguments })
        {
            return Value.Error("hasFlag is for an item of commands()");
        }

        return frame.TryScan((long)arguments.Flags.Count * x[1].AsList.Count) ? arguments.Has(TextsOf(x[1].AsList)) : Frame.CostExceeded;
    }

    private static string[] TextsOf(ListValue list) => [.. list.Items.Where(item => item.Kind == Kind.String).Select(item => item.OriginalString)];

    /// <summary>Its strings keep their case, since <c>-d</c> and <c>-D</c> differ.</summary>
    private sealed class CommandValue(ShellCommand command) : MapValue
    {
        public ShellCommand Command => command;

        public override Value[] Keys => ["name", "args", "flags", "operands", "verb", "input", "writes", "deletes", "dir", "forks_itself"];

        public override Value Get(string key) => key switch
        {
            "name" => command.Name,
            "args" => ListOf(command.Args),
            "flags" => ListOf(command.Arguments.Flags),
            "operands" => ListOf(command.Arguments.Operands),
            "verb" => command.Arguments.Operands.FirstOrDefault(""),
            "input" => command.Input,
            "writes" => ListOf(command.Writes),
            "deletes" => Value.List([.. command.Deletes.Select(MapOf)]),
            "dir" => MapOf(command.Directory),
            "forks_itself" => command.ForksItself,
            _ => Value.MissingKey,
        };

        private static Value ListOf(IEnumerable<string> texts) => Value.List([.. texts.Select(text => (Value)text)]);

        private static Value MapOf(PlacedPath path)
        {
            var map = new DictionaryValue();
            map.TryAdd("path", path.Path);
            map.TryAdd("place", path.Place.ToString().ToLowerInvariant());
            return map;
        }
    }
}

/// <summary>The commands of a value, or the limit that it is past.</summary>
internal sealed record ParsedCommands(List<ShellCommand> Commands, string? Fault = null);
