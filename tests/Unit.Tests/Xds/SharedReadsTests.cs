using System.Threading.Channels;
using Rein.Operator.Hosting.Cluster;

namespace Rein.Unit.Tests.Xds;

public sealed class SharedReadsTests
{
    [Fact]
    public async Task Crowd_SharesTheNextRead_AndNeverOneThatHasBegun_EvenIfThatFails()
    {
        var begun = Channel.CreateUnbounded<TaskCompletionSource<string>>();
        Task<string> Read(string path)
        {
            var answer = new TaskCompletionSource<string>();
            begun.Writer.TryWrite(answer);
            return answer.Task;
        }

        using var reads = new SharedReads<string>(Read, atOnce: 1);
        var early = reads.ReadAsync("policies");
        var first = await begun.Reader.ReadAsync(TestContext.Current.CancellationToken).AsTask().InTime();
        var crowd = Enumerable.Range(0, 100).Select(_ => reads.ReadAsync("policies")).ToList();

        first.SetException(new IOException());
        (await begun.Reader.ReadAsync(TestContext.Current.CancellationToken).AsTask().InTime()).SetResult("newer");

        await Assert.ThrowsAsync<IOException>(() => early.InTime());
        Assert.All(await Task.WhenAll(crowd).InTime(), answer => Assert.Equal("newer", answer));
        Assert.Equal(0, begun.Reader.Count);
    }
}
