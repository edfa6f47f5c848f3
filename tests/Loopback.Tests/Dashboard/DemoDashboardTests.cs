using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Rein.Loopback.Tests.Dashboard;

public sealed class DemoDashboardTests(Browser browser) : IClassFixture<Browser>
{
    [Fact]
    public async Task Demo_StaysUpWithLiveTraffic_UntilItIsStopped()
    {
        Tools.Need("chromium");
        using var demo = new RunningProgram(ReinCli.Command("demo", "--dashboard"));
        await demo.WaitForAsync("Dashboard: http");
        var url = Regex.Match(demo.Output, @"Dashboard: (\S+)").Groups[1].Value;

        var page = await browser.OpenAsync(url);
        await Expect(page.Locator("#agents li")).ToHaveCountAsync(4);
        await Expect(page.Locator("#approvals li")).ToContainTextAsync("stripe.refund.create");
        await Expect(page.Locator("#traffic")).ToContainTextAsync("review-agent");
        await page.CloseAsync();
        if (Environment.GetEnvironmentVariable("REIN_SCREENSHOTS") is { } folder)
        {
            await TakeScreenshotsAsync(url, folder);
        }

        await RunningProgram.RunAsync(["sh", "-c", $"kill -TERM {demo.Id}"]);
        (await demo.ExitAsync()).Succeeded();
        Assert.Empty(browser.Faults);
    }

    /// <summary>How the images in the docs are made.</summary>
    private async Task TakeScreenshotsAsync(string url, string folder)
    {
        var light = await browser.OpenAsync(url);
        await Expect(light.GetByRole(AriaRole.Meter).And(light.Locator(":has(.nearing)"))).ToBeVisibleAsync(new() { Timeout = 180_000 });
        await light.Locator("#agents li", new() { HasText = "research-agent" }).GetByText("Block").ClickAsync();
        await light.GetByRole(AriaRole.Dialog).GetByLabel("Reason").FillAsync("Posting to a paste site");
        await light.ScreenshotAsync(new() { Path = Path.Combine(folder, "confirm.png") });
        await light.Keyboard.PressAsync("Enter");
        await Expect(light.Locator("#traffic")).ToContainTextAsync("agent_blocked");
        await light.ScreenshotAsync(new() { Path = Path.Combine(folder, "dashboard.png") });

        var dark = await browser.OpenAsync(url, scheme: ColorScheme.Dark);
        await dark.GetByLabel("Denial reason").FillAsync("rule_denied");
        await Expect(dark.Locator("#traffic li").First).ToContainTextAsync("rule_denied");
        await dark.Locator("#traffic summary").First.ClickAsync();
        await Expect(dark.Locator("figure")).ToBeVisibleAsync();
        await dark.ScreenshotAsync(new() { Path = Path.Combine(folder, "dashboard-dark.png") });

        var phone = await browser.OpenAsync(url, width: 390, height: 2000);
        await Expect(phone.Locator("#usage .timeline")).ToBeVisibleAsync();
        await phone.ScreenshotAsync(new() { Path = Path.Combine(folder, "dashboard-phone.png") });
    }
}
