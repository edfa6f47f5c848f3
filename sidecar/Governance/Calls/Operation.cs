using System.Globalization;
using System.Text.Json;
using Rein.Policy;
using Rein.Policy.Scanning;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>Writes redactions back to where a value came from. False means that they cannot be made there.</summary>
/// <param name="mutations">With paths that start at the value.</param>
internal delegate bool Rewriter(IReadOnlyList<Mutation> mutations);

internal enum Direction
{
    Request,
    Response,
}

/// <summary>Something for rules to judge: its name, its params, and for each param the way back to the traffic.</summary>
internal sealed class Operation(string name, Direction direction = Direction.Request) : IDisposable
{
    private const int MaxDigits = 20;

    private static readonly JsonDocumentOptions Deep = new() { MaxDepth = JsonBody.MaxDepth + 1 };

    /// <summary>Most numbers are small counts, and each would otherwise be parsed into a document of its own.</summary>
    private static readonly JsonElement[] SmallNumbers = [.. JsonElement.Parse($"[{string.Join(',', Enumerable.Range(0, 100))}]").Items];

    /// <summary>One for each param, in their order.</summary>
    private readonly List<Rewriter?> _rewriters = [];

    public string Name => name;

    public Direction Direction => direction;

    /// <summary>Set for one of several calls in a message, so that <c>rateCount</c> counts each.</summary>
    public bool CountsAlone { get; init; }

    /// <summary>Set for part of a streamed text, which is only to be redacted. The whole is judged and recorded when it ends.</summary>
    public bool IsExcerpt { get; init; }

    /// <inheritdoc cref="Call.IsIncidental"/>
    public bool IsIncidental { get; init; }

    /// <summary>Bytes of the call that the params leave out, so that an approval is not valid for a call that differs in them.</summary>
    public ReadOnlyMemory<byte> Unseen { get; set; }

    /// <summary>A body in which no secret was found, so that its parts need no second scan.</summary>
    public JsonBody? ScannedBody { get; init; }

    /// <summary>Set if its params are the arguments of this tool.</summary>
    public string? Tool { get; init; }

    /// <summary>Secrets that only their keys name, in params that have lost those keys.</summary>
    public IReadOnlyList<KnownSecret> Labelled { get; set; } = [];

    public ParamList ParamList { get; } = new();

    /// <summary>About how many bytes the params have.</summary>
    public long Size { get; private set; }

    public IEnumerable<string> Fields => ParamList.Names;

    /// <summary>A copy of the params as one object. Rules need it only to redact. Valid until another is added.</summary>
    public JsonElement Params => ParamList.Json;

    /// <summary>For a part of the URL. Redacting it would send the request somewhere that was not judged.</summary>
    public static bool Fixed(IReadOnlyList<Mutation> mutations) => false;

    /// <summary>For a call that could not be read in full, whose approval must then hold for no other.</summary>
    public void MarkIncomplete() => Unseen = Guid.NewGuid().ToByteArray();

    public bool Has(string field) => ParamList.IndexOf(field) >= 0;

    /// <summary>With no rewriter the param only describes the traffic, and redacting it changes nothing.</summary>
    /// <exception cref="InvalidDataException">There is such a param already.</exception>
    public Operation Add(string field, JsonElement value, Rewriter? rewrite = null) => Add(field, value, isFreeOfSecrets: false, rewrite);

    public Operation Add(string field, ReadOnlySpan<byte> json, Rewriter? rewrite = null) => Add(field, JsonElement.Parse(json, Deep), rewrite);

    public Operation Add(string field, string? text, Rewriter? rewrite = null)
    {
        Declare(field, rewrite);
        ParamList.Add(field, text ?? "");
        Size += text?.Length ?? 0;
        return this;
    }

    public Operation Add(string field, long number)
    {
        if (number >= 0 && number < SmallNumbers.Length)
        {
            return Add(field, SmallNumbers[number]);
        }

        Span<byte> digits = stackalloc byte[MaxDigits];
        number.TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
        return Add(field, digits[..length]);
    }

    /// <summary>A value of a JSON body, which redactions edit in place.</summary>
    public Operation Add(string field, JsonElement value, JsonBody body)
    {
        var current = body.Current(value);
        return current == value.Raw ? Add(field, value, isFreeOfSecrets: body == ScannedBody, Rewrite) : Add(field, current, Rewrite);

        bool Rewrite(IReadOnlyList<Mutation> mutations)
        {
            body.Replace(value, Mutation.Apply(body.Current(value), mutations));
            return true;
        }
    }

    /// <summary>Each member of an object becomes a param.</summary>
    public Operation AddMembers(JsonElement map, JsonBody body, string[]? except = null)
    {
        if (map.IsObject)
        {
            foreach (var member in map.EnumerateObject().Where(member => except?.Contains(member.Name) != true))
            {
                Add(member.Name, member.Value, body);
            }
        }

        return this;
    }

    /// <summary>Gives the first param that could not be rewritten, or null once all are.</summary>
    public string? Apply(IReadOnlyList<Mutation> mutations)
    {
        foreach (var changes in mutations.GroupBy(mutation => mutation.Segments[0].Key!))
        {
            var rewrite = _rewriters[ParamList.IndexOf(changes.Key)];
            if (rewrite?.Invoke([.. changes.Select(change => change with { Segments = [.. change.Segments.Skip(1)] })]) == false)
            {
                return changes.Key;
            }
        }

        return null;
    }

    public void Dispose() => ParamList.Dispose();

    private Operation Add(string field, JsonElement value, bool isFreeOfSecrets, Rewriter? rewrite)
    {
        Declare(field, rewrite);
        ParamList.Add(field, value, isFreeOfSecrets);
        Size += value.Raw.Length;
        return this;
    }

    private void Declare(string field, Rewriter? rewrite) =>
        _rewriters.Add(Has(field) ? throw new InvalidDataException("it gives a parameter twice") : rewrite);
}
