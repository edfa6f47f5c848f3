using System.Buffers;
using Rein.Sidecar.Hosting;

namespace Rein.Unit.Tests.Hosting;

public sealed class LargeBlockPoolTests : IDisposable
{
    private const int Ordinary = 4096;

    private readonly LargeBlockPool _pool = new(MemoryPool<byte>.Shared);

    [Fact]
    public void OnlyTheFirstFewBlocks_AreLarge_AndNoTwoShareMemory()
    {
        var blocks = Enumerable.Range(0, 100).Select(_ => _pool.Rent(Ordinary).Memory).ToList();

        Assert.All(blocks[..LargeBlockPool.Blocks], block => Assert.Equal(LargeBlockPool.BlockBytes, block.Length));
        Assert.All(blocks[LargeBlockPool.Blocks..], block => Assert.Equal(Ordinary, block.Length));
        Assert.Equal(blocks.Count, blocks.Distinct().Count());
    }

    [Fact]
    public void LargeBlockThatIsGivenBack_IsLentAgain_ToOneBorrower()
    {
        var lent = Enumerable.Range(0, LargeBlockPool.Blocks).Select(_ => _pool.Rent(Ordinary)).ToList();
        var memory = lent[1].Memory;

        lent[1].Dispose();

        Assert.Equal(memory, _pool.Rent(Ordinary).Memory);
        Assert.Equal(Ordinary, _pool.Rent(Ordinary).Memory.Length);
    }

    public void Dispose() => _pool.Dispose();
}
