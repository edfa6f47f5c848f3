using System.Net;
using System.Text;
using System.Text.Unicode;
using Microsoft.Net.Http.Headers;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>A named value, and where it lies in its form.</summary>
internal sealed record FormField(string Name, string Value, Range Place);

/// <summary>The fields of a query, a URL-encoded body or a multipart body, and a way to change their values in place.</summary>
internal sealed class FormFields(ReadOnlyMemory<byte> source, List<FormField> fields, bool isUrlEncoded)
{
    private const int MaxFields = 10_000;

    public IReadOnlyList<FormField> All => fields;

    public static FormFields OfQuery(string query) => OfUrlEncoded(Encoding.UTF8.GetBytes(query.Length > 0 ? query[1..] : ""));

    public static FormFields OfUrlEncoded(ReadOnlyMemory<byte> source)
    {
        var fields = new List<FormField>();
        var bytes = source.Span;
        foreach (var range in bytes.Split((byte)'&'))
        {
            var pair = bytes[range];
            if (!pair.IsEmpty)
            {
                var nameLength = pair.IndexOf((byte)'=') is >= 0 and var equals ? equals : pair.Length;
                var place = Math.Min(range.Start.Value + nameLength + 1, range.End.Value)..range.End;
                Add(fields, new FormField(Unescape(pair[..nameLength]), Unescape(bytes[place]), place));
            }
        }

        return new FormFields(source, fields, isUrlEncoded: true);
    }

    /// <summary>MultipartReader does not say where a part lies, which an edit in place needs.</summary>
    public static FormFields OfMultipart(ReadOnlyMemory<byte> source, string boundary)
    {
        var fields = new List<FormField>();
        var bytes = source.Span;
        var isPreamble = true;
        foreach (var range in bytes.Split(Encoding.UTF8.GetBytes($"--{boundary}").AsSpan()))
        {
            // Text outside the parts would go upstream with no rule having seen it.
            var part = bytes[range];
            var isFiller = isPreamble || (part.StartsWith("--"u8) && range.End.Value == bytes.Length);
            isPreamble = false;
            if (isFiller && !part.ContainsAnyExcept("-\r\n"u8))
            {
                continue;
            }

            var headersEnd = part.IndexOf("\r\n\r\n"u8);
            if (isFiller || headersEnd < 0 || !part.StartsWith("\r\n"u8) || !part[(headersEnd + 4)..].EndsWith("\r\n"u8))
            {
                throw new InvalidDataException("it is not a well-formed multipart form");
            }

            var place = (range.Start.Value + headersEnd + 4)..(range.End.Value - 2);
            Add(fields, new FormField(NameIn(Encoding.UTF8.GetString(part[..headersEnd])), Encoding.UTF8.GetString(bytes[place]), place));
        }

        return new FormFields(source, fields, isUrlEncoded: false);
    }

    /// <summary>Gives null if a changed part is not text, since it would not survive being rewritten.</summary>
    public byte[]? Rewrite(IReadOnlyDictionary<FormField, string> values)
    {
        var output = new List<byte>(source.Length);
        Index copied = 0;
        foreach (var field in fields.Where(values.ContainsKey))
        {
            if (!Utf8.IsValid(source.Span[field.Place]))
            {
                return null;
            }

            output.AddRange(source.Span[copied..field.Place.Start]);
            output.AddRange(Encoding.UTF8.GetBytes(isUrlEncoded ? Uri.EscapeDataString(values[field]) : values[field]));
            copied = field.Place.End;
        }

        output.AddRange(source.Span[copied..]);
        return [.. output];
    }

    private static void Add(List<FormField> fields, FormField field) =>
        fields.Add(fields.Count < MaxFields ? field : throw new InvalidDataException($"it has more than {MaxFields} fields"));

    private static string Unescape(ReadOnlySpan<byte> text) => WebUtility.UrlDecode(Encoding.UTF8.GetString(text));

    private static string NameIn(string headers)
    {
        const string Disposition = "content-disposition:";
        const string Encoded = "content-transfer-encoding:";

        var lines = headers.ToLowerInvariant().Split("\r\n");
        if (lines.Any(line => line.StartsWith(Encoded, StringComparison.Ordinal) && line[Encoded.Length..].Trim() is "base64" or "quoted-printable"))
        {
            throw new InvalidDataException("a part of its form has a transfer encoding");
        }

        var found = headers.Split("\r\n").Where(line => line.StartsWith(Disposition, StringComparison.OrdinalIgnoreCase)).ToList();
        var isNamedOnce = ContentDispositionHeaderValue.TryParse(found is [var only] ? only[Disposition.Length..].Trim() : "", out var disposition)
            && disposition.Parameters.Count(parameter => parameter.Name.StartsWith("name", StringComparison.OrdinalIgnoreCase)) == 1
            && disposition.Name.HasValue;
        return isNamedOnce ? disposition!.Name.ToString() : throw new InvalidDataException("a part of its form does not have exactly one name");
    }
}
