using System.Text;
using System.Text.Json;
using Rein.Common.Hosts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.GitHub;

namespace Rein.Unit.Tests.Fuzzing;

/// <summary>The smallest form of each input that a fuzz test has failed on.</summary>
public sealed class FoundInputTests
{
    [Theory]
    [InlineData("other")]
    [InlineData("event: delta")]
    [InlineData(": ping")]
    public async Task EndingAfterAnUnfinishedLine_StartsAnEventOfItsOwn(string sent)
    {
        using var reader = new SseReader(new MemoryStream(Encoding.UTF8.GetBytes(sent)), limit: 100, isStrict: true);

        var ending = reader.FrameEnding([new NewEvent("error", [.. "end"u8])], await reader.ReadAsync(CancellationToken.None));

        Assert.Equal("\n\nevent: error\ndata: end\n\n", Encoding.UTF8.GetString(ending));
    }

    [Fact]
    public async Task EditedEvent_DoesNotTurnAnotherLineIntoData()
    {
        EventProperties.Open open = (source, limit, isStrict) => new SseReader(source, limit, isStrict);
        var events = await EventProperties.ReadAllAsync([.. "data\n\uFEFF\uFEFFdata: unseen\ndata\n\n"u8], open);

        var edited = await EventProperties.ReadAllAsync(Assert.Single(events).WithData([.. "new"u8]).Raw.ToArray(), open);

        Assert.Equal("new", Encoding.UTF8.GetString(Assert.Single(edited).Data.Span));
    }

    [Fact]
    public void TwoMembersAddedToOneObject_AreBothKept()
    {
        using var body = new JsonBody("{}"u8.ToArray());

        body.Set(body.Root, "a", "1"u8);
        body.Set(body.Root, "b", "2"u8);
        body.Set(body.Root, "a", "3"u8);

        Assert.Equal("""{"a":3,"b":2}""", Encoding.UTF8.GetString(body.ToArray()));
    }

    [Fact]
    public async Task ZlibHeaderThatAsksForADictionary_IsCorrupt()
    {
        using var body = new BufferedBody(limit: 100);

        await body.ReadAsync(new MemoryStream([0x78, 0x3F, 1, 2, 3, 4, 5]), length: null, "deflate", CancellationToken.None);

        Assert.Equal(ContentCodings.Corrupt, body.Fault);
    }

    [Fact]
    public void PartAfterTheEndOfAForm_IsRefused()
    {
        var form = "--b----\r\n\r\n--b\r\nContent-Disposition: form-data; name=a\r\n\r\n\r\n--b--"u8.ToArray();

        Assert.Throws<InvalidDataException>(() => FormFields.OfMultipart(form, "b"));
    }

    [Fact]
    public void GraphQLWithABareCrInAnUnclosedString_DoesNotParse() =>
        Assert.Throws<InvalidDataException>(() => GraphQLCall.MutationsIn(JsonElement.Parse("""{"query":"#\n\"\"\"\ra"}""")));

    [Theory]
    [InlineData("a.b.-", false)]
    [InlineData("a-b.c_d.test", true)]
    [InlineData("::1", true)]
    public void Name_SaysWhetherItFitsAUrl(string name, bool fits) => Assert.Equal(fits, HostName.Parse(name).FitsUrl);

    [Fact]
    public void CidrWithAZone_IsRefused() => Assert.False(HostPattern.TryParse("::%64/8", out _));
}
