using System.Diagnostics;

namespace Rein.Sidecar.Protocols.Services;

/// <summary>Whether an action runs a model.</summary>
internal enum ModelUse
{
    None,

    /// <summary>It runs the model that its <c>model</c> param names, which charges by the token.</summary>
    Named,

    /// <summary>The same, at no charge.</summary>
    Free,

    /// <summary>The same, at a charge that no request or reply shows.</summary>
    Unmeasured,
    Image,
    Speech,
    Transcription,
    Video,

    /// <summary>It keeps text for later calls to read.</summary>
    Stores,

    /// <summary>It runs no model, and starts something that is billed by the hour.</summary>
    Rents,

    /// <summary>It takes a file, which may hold the calls of a batch.</summary>
    Upload,
    Batch,

    /// <summary>It says how a batch stands.</summary>
    BatchNews,

    /// <summary>It gives a batch's replies, one to a line.</summary>
    BatchResults,

    /// <summary>It holds a conversation that Rein cannot see, in an uploaded file for instance.</summary>
    Hidden,
}

/// <summary>The row that a request matched.</summary>
/// <param name="Action">The action's full name.</param>
/// <param name="Models">Whether it runs a model.</param>
/// <param name="Captures">The values of the path's <c>{names}</c>.</param>
internal sealed record ActionMatch(string Action, ModelUse Models, List<KeyValuePair<string, string>> Captures)
{
    /// <summary>The segments that came before the row's path.</summary>
    public string[] Prefix { get; init; } = [];
}

/// <summary>
/// A service's actions, written one to a line: methods, a path, the action, and a <see cref="ModelUse"/> if it has one.
/// In a path, <c>{name}</c> takes one segment, <c>{name+}</c> one or more, and <c>{name*}</c> all that are left. The name <c>_</c> is not
/// a param, nor is <c>{#}</c>, which takes an id and no plain word, since that could be a new verb. The first row that matches wins. One
/// with the generic action only says that Rein knows the route.
/// </summary>
/// <param name="prefix">Starts the name of every action.</param>
/// <param name="rows">The table.</param>
internal sealed class ActionTable(string prefix, string rows)
{
    private Row[] Rows => field ??= [.. rows.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(Parse)];

    /// <summary>For a request that matches no row. No allow-list or read-only pack takes it for a known action.</summary>
    public string Generic => $"{prefix}.request";

    public IEnumerable<string> Actions => Rows.Select(row => row.Action).Distinct();

    public ActionMatch? Match(string method, ReadOnlySpan<string> path)
    {
        foreach (var row in Rows)
        {
            if ((row.Methods is ["*"] || row.Methods.Contains(method, StringComparer.OrdinalIgnoreCase)) && Capture(row.Path, path) is { } captures)
            {
                return new ActionMatch(row.Action, row.Models, captures);
            }
        }

        return null;
    }

    private static List<KeyValuePair<string, string>>? Capture(string[] template, ReadOnlySpan<string> path)
    {
        if (Array.FindIndex(template, step => step is [.., '+', '}']) is >= 0 and var wide)
        {
            return CaptureWide(template, wide, path);
        }

        var takesRest = template is [.., [.., '*', '}']];
        if (takesRest ? path.Length < template.Length - 1 : path.Length != template.Length)
        {
            return null;
        }

        var captures = new List<KeyValuePair<string, string>>();
        for (var index = 0; index < template.Length; index++)
        {
            switch (template[index])
            {
                case "{#}" when path[index].Length > 2 && path[index].All(char.IsAsciiLetter):
                    return null;

                case "{#}":
                    break;

                case ['{', .. var name, '*', '}']:
                    captures.Add(new(name, string.Join('/', path[index..])));
                    break;

                // A segment can end in a verb, as in {id}:cancel.
                case ['{', ..] and var step when step.Split('}') is [var name, var verb]:
                    if (!path[index].EndsWith(verb, StringComparison.OrdinalIgnoreCase))
                    {
                        return null;
                    }

                    captures.Add(new(name[1..], path[index][..^verb.Length]));
                    break;

                case var literal when !literal.Equals(path[index], StringComparison.OrdinalIgnoreCase):
                    return null;
            }
        }

        return captures;
    }

    /// <summary>For a name with slashes in it, such as a branch's. It is as short as it can be.</summary>
    private static List<KeyValuePair<string, string>>? CaptureWide(string[] template, int wide, ReadOnlySpan<string> path)
    {
        if (path.Length <= wide || Capture(template[..wide], path[..wide]) is not { } before)
        {
            return null;
        }

        var rest = template[(wide + 1)..];
        for (var end = wide + 1; end < path.Length; end++)
        {
            if (Capture(rest, path[end..]) is { } after)
            {
                return [.. before, new(template[wide][1..^2], string.Join('/', path[wide..end])), .. after];
            }
        }

        return null;
    }

    private Row Parse(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) switch
    {
        [var methods, var path, var action, .. var rest] => new Row(
            methods.Split(','),
            path.Split('/', StringSplitOptions.RemoveEmptyEntries),
            $"{prefix}.{action}",
            rest is [var models] ? Enum.Parse<ModelUse>(models) : ModelUse.None),
        _ => throw new UnreachableException($"'{line}' is not a row."),
    };

    private sealed record Row(string[] Methods, string[] Path, string Action, ModelUse Models);
}
