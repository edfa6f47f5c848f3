using System.Runtime.CompilerServices;
using System.Text;
using Rein.Policy.Json;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Unit.Tests.Io;

public sealed class MemoryBudgetTests
{
    private const int MiB = 1 << 20;

    private readonly MemoryBudget _budget = new(8 * MiB);

    [Fact]
    public void Buffers_ShareOneBudget_AndGiveItBack()
    {
        using var first = Filled(4 * MiB);
        using var second = Filled(100);

        Assert.Throws<MemoryLimitException>(() => second.GetMemory(4 * MiB));
        Assert.Equal(100, second.Length);
        first.Dispose();
        Assert.Equal(0, _budget.Held);
        Assert.InRange(second.GetMemory(4 * MiB).Length, 4 * MiB, _budget.Held);
    }

    [Fact]
    public void LargeBuffers_LeaveRoomForSmallOnes_AndTheSmallestNeedNone()
    {
        Assert.Throws<MemoryLimitException>(() => Filled(7 * MiB));
        using var large = Filled(6 * MiB);
        using var medium = Filled(MiB);
        var held = _budget.Held;

        using var small = Filled(MemoryBudget.FreeBytes);

        Assert.Equal(held, _budget.Held);
        Assert.Throws<MemoryLimitException>(() => Filled(MiB));
    }

    [Fact]
    public async Task StreamOfUnknownLength_IsReadNoFurtherThanTheBudget()
    {
        using var source = new MemoryStream(new byte[9 * MiB]);
        using var buffer = new PooledBuffer(_budget);

        await Assert.ThrowsAsync<MemoryLimitException>(() => buffer.TryReadToEndAsync(source, int.MaxValue, CancellationToken.None).AsTask());

        Assert.InRange(source.Position, 5 * MiB, _budget.Held);
    }

    [Fact]
    public void BufferOfAStream_ShrinksOnceALargeEventHasGone()
    {
        using var buffer = Filled(2 * MiB);
        buffer.Write("next"u8);

        buffer.RemoveFirst(2 * MiB);

        Assert.Equal((0, "next"), (_budget.Held, Encoding.UTF8.GetString(buffer.Written)));
    }

    [Fact]
    public Task BufferThatIsNeverDisposed_GivesItsShareBackWhenCollected()
    {
        Abandon();

        return Eventually.Holds(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            Assert.Equal(0, _budget.Held);
        });
    }

    [Fact]
    public void Allowance_IsNeverOverdrawnByCallersThatRace()
    {
        var allowance = new Allowance(1000);

        var granted = ParallelEnumerable.Range(0, 5000).Count(_ => allowance.TryTake(1));

        Assert.Equal((1000, 1000), (granted, allowance.Taken));
    }

    [Theory]
    [InlineData("[", "0,", "0]", 200_003)]
    [InlineData("\"", "a,", "\"", 1)]
    [InlineData("[\"", "\\\",", "\\\\\",0,0]", 5)]
    public void LargeJson_IsChargedForItsTokens(string start, string repeated, string end, int tokens) =>
        Assert.Equal(12L * tokens, JsonSize.OfIndex(Encoding.UTF8.GetBytes(start + string.Concat(Enumerable.Repeat(repeated, 200_000)) + end)));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Abandon()
    {
        var buffer = Filled(2 * MiB);
        Assert.InRange(_budget.Held, 2 * MiB, 3 * MiB);
        GC.KeepAlive(buffer);
    }

    private PooledBuffer Filled(int bytes)
    {
        var buffer = new PooledBuffer(_budget);
        buffer.Write(new byte[bytes]);
        return buffer;
    }
}
