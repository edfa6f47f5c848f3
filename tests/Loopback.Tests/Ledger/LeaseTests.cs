using System.Net.Http.Json;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Limits;

namespace Rein.Loopback.Tests.Ledger;

public sealed class LeaseTests
{
    [Fact]
    public async Task Embedding_HoldsNoOutputTokens()
    {
        await using var mesh = await TestMesh.StartAsync(Chats.Policy("limits: {budgets: [{name: daily, tokens: 100, per: Total}]}"));
        mesh.Upstream.Handler = Chats.AnswerAsync;
        Assert.Equal("budget_exceeded", await mesh.Direct.ChatAsync(cap: 0));

        var response = await mesh.Direct.PostAsync("/openai/v1/embeddings", JsonContent.Create(new { model = "my-model", input = "A few words." }));

        Assert.Equal("allowed", response.Verdict());
    }

    [Fact]
    public async Task BusyAgent_LeasesFurtherAheadThanEightCalls()
    {
        var stoppedClock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var mesh = await TestMesh.StartAsync(Chats.Budget("1000"), options => options with { Time = stoppedClock });
        mesh.Upstream.Handler = Chats.AnswerAsync;

        for (var call = 1; call <= 10; call++)
        {
            Assert.Equal("allowed", await mesh.Direct.ChatAsync());
            await Eventually.Holds(() => Assert.Equal(call, mesh.Records.Count));
        }

        var budgets = AgentBudget.Of(mesh.Mesh.Operator.Catalog, new ObjectKey("default", TestMesh.Agent));
        var standings = await mesh.Mesh.Operator.Services.GetRequiredService<BudgetBook>().StandingsAsync(budgets, default);

        // The tenth call had to borrow. It took its own hold, and four times what the first nine spent.
        Assert.InRange(Money.ToDollars(standings.Single().Held), 37 * Chats.Cost, 38 * Chats.Cost);
    }
}
