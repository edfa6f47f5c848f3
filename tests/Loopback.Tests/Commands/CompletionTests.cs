namespace Rein.Loopback.Tests.Commands;

public sealed class CompletionTests
{
    [Theory]
    [InlineData("unb", "unblock")]
    [InlineData("audit ''", "checkpoint export verify")]
    [InlineData("run --sand", "--sandbox")]
    [InlineData("audit export --format ''", "csv jsonl")]
    [InlineData("run --agent a -- cur", "")]
    public async Task Bash_OffersWhatMayComeNext(string typed, string offered)
    {
        using var reader = new Reader();

        var completed = await reader.TypeAsync($$"""
            eval "$(rein completion bash)"
            COMP_WORDS=(rein {{typed}})
            COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            _rein
            echo "${COMPREPLY[@]}"
            """);

        Assert.Equal(offered, completed.Succeeded());
    }

    [Fact]
    public async Task Kubectl_RunsReinAsAPlugin_AndCompletesIt()
    {
        Tools.Need("kubectl");
        using var reader = new Reader();
        (await reader.TypeAsync("rein completion kubectl > bin/kubectl_complete-rein && chmod +x bin/kubectl_complete-rein")).Succeeded();

        Assert.Equal("The examples are in here.", (await reader.TypeAsync("kubectl rein examples here")).Succeeded());
        Assert.StartsWith("unblock\n", (await reader.TypeAsync("kubectl __complete rein unb 2>/dev/null")).Succeeded());
    }

    [Fact]
    public async Task Examples_LeaveAFileThatTheUserChanged()
    {
        using var reader = new Reader();

        var again = await reader.TypeAsync("rein examples; echo mine > examples/cluster/block.yaml; rein examples; cat examples/cluster/block.yaml");

        Assert.Contains("block.yaml differs from the example", again.Succeeded());
        Assert.EndsWith("\nmine", again.Succeeded());
    }
}
