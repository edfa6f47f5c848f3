using System.Text.Json;

namespace Rein.Policy.Json;

/// <summary>The memory that parsing JSON takes. A list of digits takes six times its own size. The sidecar compiles this file too.</summary>
internal static class JsonSize
{
    public const int BytesPerToken = 12;
    private const int SmallText = 16 * 1024;
    private const int LargeIndex = 1024 * 1024;

    /// <summary>At least the size of a document's index, for text that is large enough to count.</summary>
    /// <exception cref="JsonException">It is not JSON.</exception>
    public static long OfIndex(ReadOnlySpan<byte> json)
    {
        if (json.Length <= SmallText)
        {
            return 0;
        }

        // A large index is charged only for text that is JSON.
        var most = MostTokensIn(json);
        return BytesPerToken * (most * BytesPerToken <= LargeIndex ? most : CountTokens(json));
    }

    /// <summary>Counts the punctuation between strings. That is exact but for empty lists and objects, and far quicker than parsing.</summary>
    private static long MostTokensIn(ReadOnlySpan<byte> json)
    {
        var count = 1L;
        for (var index = 0; index < json.Length; index++)
        {
            switch (json[index])
            {
                case (byte)',' or (byte)':':
                    count++;
                    break;

                case (byte)'[' or (byte)'{':
                    count += 2;
                    break;

                case (byte)'"':
                    index = EndOfString(json, index);
                    break;
            }
        }

        return count;
    }

    /// <summary>The position of the closing quote, which is the first that follows an even number of backslashes.</summary>
    private static int EndOfString(ReadOnlySpan<byte> json, int quote)
    {
        while (json[(quote + 1)..].IndexOf((byte)'"') is >= 0 and var distance)
        {
            quote += distance + 1;
            var backslashes = quote - 1 - json[..quote].LastIndexOfAnyExcept((byte)'\\');
            if (backslashes % 2 == 0)
            {
                return quote;
            }
        }

        return json.Length;
    }

    private static long CountTokens(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = int.MaxValue });
        var count = 0L;
        while (reader.Read())
        {
            count++;
        }

        return count;
    }
}
