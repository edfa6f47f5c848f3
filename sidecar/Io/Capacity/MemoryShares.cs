namespace Rein.Sidecar.Io.Capacity;

/// <summary>How the process divides its heap, which the runtime keeps to three quarters of a container's memory limit.</summary>
internal static class MemoryShares
{
    /// <summary>A connection whose buffers are all full takes up to three quarters of this, which leaves the last quarter to bodies.</summary>
    private const int BytesPerConnection = 256 * 1024;

    private static readonly long Heap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>For the bodies, events and messages that are held in order to be read.</summary>
    public static long BufferedBytes => Heap / 4;

    /// <summary>How far the copies that rules make may fill the heap. The rest is for what cannot be refused.</summary>
    public static long FillableBytes => Heap - (Heap / 8);

    /// <summary>For the texts of conversations that have been judged.</summary>
    public static int RememberedBytes => (int)Math.Min(Heap / 32, 8 << 20);

    /// <summary>The most connections that may be open, and also the most requests.</summary>
    public static long Connections => Heap / BytesPerConnection;
}
