using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Unit.Tests.Io;

public sealed class CopyBudgetTests
{
    private const int MiB = 1 << 20;

    private readonly CopyBudget _budget;
    private long _live;
    private long _garbage;

    public CopyBudgetTests() => _budget = new CopyBudget(100 * MiB, collect => _live + (_garbage = collect ? 0 : _garbage));

    [Fact]
    public void Reservations_ShareTheRoom_AndGiveItBack()
    {
        using (_budget.Reserve(10 * MiB))
        {
            Assert.Throws<MemoryLimitException>(() => _budget.Reserve(10 * MiB));
        }

        using var second = _budget.Reserve(10 * MiB);
    }

    [Fact]
    public void FullHeap_RefusesLargeTexts_AndNotOrdinaryOnes()
    {
        _live = 100 * MiB;

        using var ordinary = _budget.Reserve(MemoryBudget.FreeBytes);

        Assert.Throws<MemoryLimitException>(() => _budget.Reserve(MemoryBudget.FreeBytes + 1));
    }

    [Fact]
    public void Garbage_IsCollected_OnlyWhenItIsInTheWay()
    {
        _garbage = 50 * MiB;

        using var small = _budget.Reserve(MiB);
        Assert.Equal(50 * MiB, _garbage);
        using var large = _budget.Reserve(10 * MiB);

        Assert.Equal(0, _garbage);
    }
}
