using System.Buffers;
using System.Numerics;

namespace Rein.Policy.Json;

/// <summary>
/// Takes the large arrays that the JSON parser has just returned out of the shared pool again. The pool would keep one of each size
/// for every thread, outside any budget. The sidecar compiles this file too.
/// </summary>
internal static class PoolEviction
{
    private const int LargeArray = 1024 * 1024;

    /// <summary>For a longer text, the parser starts by renting an index as large as the text itself.</summary>
    private const int LongestWithSmallIndex = 4 * 1024 * 1024;

    /// <summary>Call it after parsing, for the arrays that the index started in and outgrew.</summary>
    public static void DropOutgrown(int textLength, long indexBytes)
    {
        var size = textLength > LongestWithSmallIndex ? textLength + (long)JsonSize.BytesPerToken : LargeArray;
        do
        {
            Drop(size);
            size = 2 * (long)BitOperations.RoundUpToPowerOf2((ulong)size);
        }
        while (size < indexBytes);
    }

    /// <summary>Call it on the thread that returned the array.</summary>
    public static void Drop(long size)
    {
        if (size > LargeArray)
        {
            _ = ArrayPool<byte>.Shared.Rent((int)Math.Min(size, Array.MaxLength));
        }
    }
}
