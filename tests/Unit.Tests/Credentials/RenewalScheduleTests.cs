using Rein.Operator.Api;
using Rein.Operator.Credentials.Renewal;

namespace Rein.Unit.Tests.Credentials;

public sealed class RenewalScheduleTests
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UnixEpoch;

    [Theory]
    [InlineData(3600, null, 2700)]
    [InlineData(3600, "10m", 600)]
    [InlineData(60, "10m", 45)]
    [InlineData(null, null, 300)]
    [InlineData(null, "1ms", 1)]
    public void NextFetch_IsAtThreeQuartersOfTheLifetime_OrAtRefreshEveryIfSooner(int? lifetime, string? refreshEvery, int seconds)
    {
        var source = new CredentialSource { Vault = new VaultSpec(), RefreshEvery = refreshEvery };

        var next = new RenewalSchedule().NoteSuccess(source, Now, lifetime is null ? null : Now.AddSeconds(lifetime.Value));

        Assert.Equal(Now.AddSeconds(seconds), next);
    }

    [Fact]
    public void Failures_BackOffToTwoMinutes_UntilASuccess()
    {
        var schedule = new RenewalSchedule();
        double Fail()
        {
            schedule.NoteFailure(Now);
            return (schedule.Due(isRejected: false) - Now).TotalSeconds;
        }

        Assert.Equal([1, 2, 4, 8, 16, 32, 64, 120, 120], Enumerable.Range(0, 9).Select(_ => Fail()).ToList());
        schedule.NoteSuccess(new CredentialSource(), Now, null);
        Assert.Equal(1, Fail());
    }
}
