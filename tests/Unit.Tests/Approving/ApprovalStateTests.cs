using Rein.Operator.Api;

namespace Rein.Unit.Tests.Approving;

public sealed class ApprovalStateTests
{
    private static readonly DateTime Start = DateTime.UnixEpoch;

    [Theory]
    [InlineData(null, null, 4, "Pending", true)]
    [InlineData(null, null, 5, "Expired", false)]
    [InlineData("approver", null, 4, "Approved", true)]
    [InlineData("approver", null, 5, "Approved", false)]
    [InlineData("approver", "15m", 15, "Approved", true)]
    [InlineData("approver", "15m", 16, "Approved", false)]
    public void Approval_LetsCallsThroughOnlyForItsTime_AndOnlyWithAName(string? decidedBy, string? duration, int minute, string state, bool isOpen)
    {
        var spec = new ApprovalSpec
        {
            ExpiresAt = Start.AddMinutes(5),
            Decision = ApprovalDecision.Approve,
            DecidedAt = Start.AddMinutes(1),
            DecidedBy = decidedBy,
            For = duration,
        };
        var approval = new Approval(new ObjectKey("shop", "bot-1"), spec, new ApprovalStatus());

        var now = Start.AddMinutes(minute);
        Assert.Equal((state, isOpen), (approval.StateAt(now).ToString(), approval.IsOpenAt(now)));
    }
}
