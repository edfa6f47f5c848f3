namespace Rein.Sidecar.Io.Bodies;

/// <summary>A body with a JSON value on each line, and a way to replace lines that keeps every other byte.</summary>
internal sealed class JsonLines(ReadOnlyMemory<byte> source, List<Range> lines)
{
    private const int MaxLines = 100_000;

    private readonly SortedDictionary<int, byte[]> _replaced = [];

    public IEnumerable<ReadOnlyMemory<byte>> All => lines.Select(line => source[line]);

    /// <summary>Null unless it has several lines, and each that is not blank is JSON.</summary>
    public static JsonLines? In(RequestBody body)
    {
        var source = body.IsLoaded ? body.Bytes : default;
        var lines = new List<Range>();
        foreach (var line in source.Span.Split((byte)'\n'))
        {
            if (source.Span[line].Trim(" \t\r"u8).IsEmpty)
            {
                continue;
            }

            if (lines.Count == MaxLines || !JsonBody.IsWellFormed(source.Span[line]))
            {
                return null;
            }

            lines.Add(line);
        }

        return lines.Count > 1 ? new JsonLines(source, lines) : null;
    }

    /// <summary>Always true, as a rewriter says that it is done.</summary>
    public bool Replace(int index, byte[] json)
    {
        _replaced[index] = json;
        return true;
    }

    /// <summary>Null if no line was replaced.</summary>
    public byte[]? Edited()
    {
        if (_replaced.Count == 0)
        {
            return null;
        }

        using var output = new PooledBuffer();
        Index copied = 0;
        foreach (var (index, json) in _replaced)
        {
            output.Write(source.Span[copied..lines[index].Start]);
            output.Write(json);
            copied = lines[index].End;
        }

        output.Write(source.Span[copied..]);
        return [.. output.Written];
    }
}
