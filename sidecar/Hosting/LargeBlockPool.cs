using System.Buffers;
using System.Collections.Concurrent;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;

namespace Rein.Sidecar.Hosting;

/// <summary>
/// Kestrel reads a socket one block at a time, and its blocks have 4 KB, so a long conversation would take hundreds of system calls.
/// This lends a few large blocks first. They are few so that a thousand connections need no more memory than they would otherwise.
/// </summary>
internal sealed class LargeBlockPool(MemoryPool<byte> ordinary) : MemoryPool<byte>
{
    public const int BlockBytes = 64 * 1024;
    public const int Blocks = 4;

    private readonly ConcurrentQueue<Block> _free = new();
    private int _made;

    public override int MaxBufferSize => ordinary.MaxBufferSize;

    /// <summary>Call it after Kestrel has been added.</summary>
    public static void Install(IServiceCollection services)
    {
        var kestrels = services.Last(service => service.ServiceType == typeof(IMemoryPoolFactory<byte>)).ImplementationFactory!;
        services.AddSingleton<IMemoryPoolFactory<byte>>(provider => new Factory((IMemoryPoolFactory<byte>)kestrels(provider)));
    }

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1)
    {
        if (minBufferSize > MaxBufferSize)
        {
            return ordinary.Rent(minBufferSize);
        }

        if (_free.TryDequeue(out var block))
        {
            return block;
        }

        return _made < Blocks && Interlocked.Increment(ref _made) <= Blocks ? new Block(_free) : ordinary.Rent(minBufferSize);
    }

    protected override void Dispose(bool disposing) => ordinary.Dispose();

    private sealed class Block(ConcurrentQueue<Block> free) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory { get; } = GC.AllocateUninitializedArray<byte>(BlockBytes, pinned: true);

        public void Dispose() => free.Enqueue(this);
    }

    private sealed class Factory(IMemoryPoolFactory<byte> kestrels) : IMemoryPoolFactory<byte>
    {
        public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => new LargeBlockPool(kestrels.Create(options));
    }
}
