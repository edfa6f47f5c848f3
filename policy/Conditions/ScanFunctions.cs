using Rein.Policy.Cel.Functions;
using Rein.Policy.Cel.Runtime;
using Rein.Policy.Cel.Values;
using Rein.Policy.Documents;
using Rein.Policy.Scanning;
using static Rein.Policy.Cel.Functions.Overload;
using Kind = Rein.Policy.Cel.Values.ValueKind;

namespace Rein.Policy.Conditions;

/// <summary>The functions that look at every string in a value, however deeply it is nested.</summary>
internal static class ScanFunctions
{
    /// <summary>The cost of visiting a value, in characters. It is low, so that a long array of numbers stays within the limit.</summary>
    public const int VisitCost = 8;

    public static IEnumerable<Overload> All =>
    [
        Scan("strings", [Kind.Dyn], Kind.List, (x, frame) => Value.List([.. StringsIn(x[0], frame)])),
        Scan("strings", [Kind.Dyn, Kind.List], Kind.List, StringsUnderKeys),
        Scan("hasSecrets", [Kind.Dyn], Kind.Bool, (x, frame) => new SecretSearch(frame).Finds(x[0])),
        Scan("hasPii", [Kind.Dyn], Kind.Bool, (x, frame) => HasPii(x[0], kinds: null, frame)),
        Scan("hasPii", [Kind.Dyn, Kind.String], Kind.Bool, HasPiiOfKind) with { Prepare = CheckKind },
    ];

    private static Overload Scan(string name, Kind[] parameters, Kind result, FunctionBody body) =>
        Function(name, parameters, result, body) with { MetersItself = true };

    private static bool HasPii(Value value, string[]? kinds, Frame frame) =>
        StringsIn(value, frame).Exists(text => PersonalDataScanner.Scan(text.OriginalString, kinds).Count > 0);

    private static Value HasPiiOfKind(ReadOnlySpan<Value> x, Frame frame) =>
        PersonalDataScanner.Kinds.Contains(x[1].AsString)
            ? HasPii(x[0], [x[1].AsString], frame)
            : Value.Error("unknown kind of personal data");

    private static FunctionBody? CheckKind(CallSite site)
    {
        if (site.Text(1) is { } kind && !PersonalDataScanner.Kinds.Contains(kind))
        {
            site.Report(1, Severity.Error, $"Unknown kind of personal data '{kind}'.{Suggestions.Hint(kind, PersonalDataScanner.Kinds)}");
        }

        return null;
    }

    private static Value StringsUnderKeys(ReadOnlySpan<Value> x, Frame frame)
    {
        var strings = new List<Value>();
        foreach (var key in x[0].Kind == Kind.Map ? x[1].AsList.Items : [])
        {
            if (frame.TrySpend(1) && IndexNode.Lookup(x[0].AsMap, key, frame) is { IsError: false } value)
            {
                strings.AddRange(StringsIn(value, frame));
            }
        }

        return Value.List([.. strings]);
    }

    private static List<Value> StringsIn(Value root, Frame frame)
    {
        var strings = new List<Value>();
        Collect(root);
        return strings;

        void Collect(Value value)
        {
            if (!frame.TryScan(VisitCost))
            {
                return;
            }

            switch (value.Kind)
            {
                case Kind.String when frame.TryScan(value.OriginalString.Length):
                    strings.Add(value);
                    break;

                case Kind.List:
                    Array.ForEach(value.AsList.Items, Collect);
                    break;

                case Kind.Map:
                    Array.ForEach(value.AsMap.Keys, key => Collect(value.AsMap.Get(key)));
                    break;
            }
        }
    }
}
