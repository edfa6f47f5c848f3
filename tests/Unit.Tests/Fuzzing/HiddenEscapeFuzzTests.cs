using System.Text;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class HiddenEscapeFuzzTests
{
    private static readonly string[] Good = ["a", "é", @"\n", @"\\", "\\\"", @"\/", @"\u0061", @"\ud83d", " ", ":"];
    private static readonly string[] Bad = ["\"", @"\", @"\x", @"\u12", "\n", "\":\""];

    /// <summary>Keys come from a few pieces, so that some are equal once decoded.</summary>
    [Fact]
    public Task LargeBody_IsAcceptedAndReadAsTheParserAloneWould_AndItsBytesAreLeftAsTheyWere() => Fuzz.RunAsync(
        3000,
        random =>
        {
            string Text(int most) =>
                string.Concat(Enumerable.Range(0, random.Next(most)).Select(_ => random.GetItems(random.Next(60) == 0 ? Bad : Good, 1)[0]));
            string Key() => string.Concat(random.GetItems([@"\u0061", "a", @"\u0061"], random.Next(1, 4)));
            return Encoding.UTF8.GetBytes($"{{\"{Key()}\" : \"{Text(9)}\",\"{Key()}\":[\"{Text(9)}\"],\"{Text(4)}\":1}}");
        },
        (json, _) =>
        {
            byte[] padded = [.. json, .. Enumerable.Repeat((byte)' ', 17 * 1024)];
            var lent = padded.ToArray();

            Assert.Equal(Read(padded, isUnshared: false), Read(lent, isUnshared: true));
            Assert.True(padded.AsSpan().SequenceEqual(lent));
        });

    private static string Read(byte[] json, bool isUnshared)
    {
        try
        {
            using var body = new JsonBody(json, isUnshared);
            return string.Join('|', JoinedText.StringsIn(body.Root).Select(text => text.Text));
        }
        catch (InvalidDataException error)
        {
            return error.Message;
        }
    }
}
