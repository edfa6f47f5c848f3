using System.Text;
using System.Text.Unicode;
using Rein.Policy.Scanning;

namespace Rein.Sidecar.Core.Calls;

/// <summary>Makes text that an agent controls fit for a record: short, and without secrets.</summary>
internal static class Recordable
{
    private const int MaxNameLength = 200;
    private const int MaxTextBytes = 256;

    /// <summary>For the name of a tool or a model.</summary>
    public static string Name(string name)
    {
        var scrubbed = SecretScanner.Redact(name);
        return scrubbed.Length <= MaxNameLength ? scrubbed : scrubbed[..MaxNameLength];
    }

    /// <summary>Cuts between characters.</summary>
    public static string Text(string text, int maxBytes = MaxTextBytes)
    {
        var scrubbed = SecretScanner.Redact(text);
        if (Encoding.UTF8.GetByteCount(scrubbed) <= maxBytes)
        {
            return scrubbed;
        }

        Utf8.FromUtf16(scrubbed, new byte[maxBytes], out var fitting, out _);
        return scrubbed[..fitting];
    }
}
