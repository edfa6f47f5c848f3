namespace Rein.Loopback.Tests.Commands;

public sealed class EndlessInputTests
{
    [Theory]
    [InlineData("prices /dev/zero", 32)]
    [InlineData("agents --kubeconfig /dev/zero", 16)]
    [InlineData("serve -f examples --upstream-ca /dev/zero", 4)]
    public async Task FileThatNeverEnds_IsRefusedAtItsLimit(string command, int mebibytes)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no /dev/zero.");
        var words = command.Split(' ').Select(word => word == "examples" ? Repository.PathOf("examples/standalone") : word);

        Assert.Contains($"/dev/zero is larger than {mebibytes} MiB", (await ReinCli.RunAsync([.. words])).Failed());
    }
}
