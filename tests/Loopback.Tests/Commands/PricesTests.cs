using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Commands;

public sealed class PricesTests
{
    [Fact]
    public async Task PolicyThatItPrints_PricesANewModelWithNoRestart()
    {
        using var folder = new TemporaryDirectory();
        var source = Path.Combine(folder.Path, "data.json");
        await File.WriteAllTextAsync(source, """
            [{"id":"openai","models":[{"id":"gpt-99","match":{"equals":"gpt-99"},"prices":{"input_mtok":3,"output_mtok":7}}]}]
            """);
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Calls.Providers));
        async Task<decimal?> CostAsync() => (await mesh.RecordOfAsync(await mesh.ExchangeAsync(
            "https://api.openai.com/v1/responses",
            """{"model":"gpt-99"}""",
            """{"usage":{"input_tokens":1000,"output_tokens":1000}}"""))).CostUsd;
        Assert.Null(await CostAsync());

        await mesh.ApplyAsync((await ReinCli.RunAsync("prices", source)).Succeeded(), "prices.yaml");

        Assert.Equal(0.01m, await CostAsync());
    }

    [Theory]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("[1]")]
    [InlineData("""[{"id":"openai","models":[{"id":"a","match":{},"prices":"free"}]}]""")]
    public async Task SourceOfAnotherShape_IsRefused(string content)
    {
        using var folder = new TemporaryDirectory();
        var source = Path.Combine(folder.Path, "data.json");
        await File.WriteAllTextAsync(source, content);

        Assert.Contains("is not the data.json of genai-prices", (await ReinCli.RunAsync("prices", source)).Failed());
    }
}
