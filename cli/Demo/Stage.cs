using System.Diagnostics;
using Rein.Cli.Standalone;
using Rein.Cli.Targets;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Views;

namespace Rein.Cli.Demo;

/// <summary>What the tours act on. Each step checks what really happened, and the demo fails if that is not what it says.</summary>
internal sealed class Stage(string manifests, StandaloneMesh mesh, Narrator narrator)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    public static void Expect(bool holds, string what)
    {
        if (!holds)
        {
            throw new UserException($"The demo failed: expected {what}.");
        }
    }

    /// <summary>The approval that a call is waiting for.</summary>
    public static async Task<ApprovalView> FindHeldAsync(Target admin, Task call)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            if ((await admin.GetAsync<Page<ApprovalView>>("approvals", ("status", ApprovalView.Pending))).Items is [var held])
            {
                return held;
            }

            Expect(!call.IsCompleted && waited.Elapsed < Patience, "the call to be held");
            await Task.Delay(PollInterval);
        }
    }

    /// <param name="reply">What the agent got.</param>
    /// <param name="expected">The reason for its refusal, or null if it should have been allowed.</param>
    public void Show(Reply reply, string? expected)
    {
        narrator.Reply(reply);
        Expect(reply.Reason == expected, expected ?? "the call to be allowed");
    }

    public async Task ApplyAsync(string file, string yaml)
    {
        narrator.Manifest(yaml);
        var started = Stopwatch.GetTimestamp();
        await SaveAsync(file, yaml);
        narrator.Fact("enforced", $"{Stopwatch.GetElapsedTime(started).TotalMilliseconds:0} ms after the file was saved");
    }

    public async Task SaveAsync(string file, string yaml)
    {
        await File.WriteAllTextAsync(Path.Combine(manifests, file), yaml);
        Expect(await mesh.Operator.ApplyAsync(DemoAgent.Name, CancellationToken.None), "the sidecar to acknowledge the change");
    }
}
