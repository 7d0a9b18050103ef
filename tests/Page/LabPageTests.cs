using System.Text.RegularExpressions;
using BatteryPlatform.Tests.Telemetry;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace BatteryPlatform.Tests.Page;

public sealed class LabPageTests(Chromium chromium) : Tab(chromium)
{
    [Fact]
    public async Task Dropped_files_are_explained_and_fitted_on_the_page_and_in_the_report()
    {
        await OpenAsync("fit");
        await Field("Or choose them").SetInputFilesAsync(Repository.Data("cells/panasonic-18650pf/25degC_Cycle_1.mat"));
        await Page.Locator(".state").First.DispatchEventAsync("drop", new Dictionary<string, object>
        {
            ["dataTransfer"] = await Page.EvaluateHandleAsync("""
                text => {
                  const dropped = new DataTransfer();
                  dropped.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt())], '<i>other.mat'));
                  return dropped;
                }
                """,
                Convert.ToBase64String(
                    await File.ReadAllBytesAsync(Repository.Data("cells/panasonic-18650pf/25degC_Cycle_2.mat")))),
        });
        await Expect(Page.Locator("pre")).ToContainTextAsync(["discharged", "discharged"]);
        await Page.Locator(".card", new() { HasText = "<i>other.mat" }).GetByLabel("Use").SelectOptionAsync("yes");
        await LooksRightAsync("fit-files");

        await PressAsync("Fit");

        await SeesAsync("<i>other.mat, left out: RMSE");
        Assert.Equal(["measured", "modelled"], (await PlottedAsync("Voltage")).Keys);
        Assert.InRange((await PlottedAsync("Rest voltage")).Values.First()[^1][1]!.Value, 4.1, 4.25);
        string error = await FigureAsync("Left-out RMSE");
        await LooksRightAsync("fit");
        IDownload report = await Page.RunAndWaitForDownloadAsync(() => Page.GetByText("report.html").ClickAsync());
        await report.SaveAsAsync(Box.Path("report.html"));
        await Page.GotoAsync($"file://{Box.Path("report.html")}");
        await SeesAsync("<i>other.mat, left out: RMSE");
        Assert.Equal(error, await FigureAsync("Left-out RMSE"));
    }

    [Fact]
    public async Task The_fleet_shows_live_vehicles_and_their_alerts()
    {
        Served server = await ServerAsync();
        await OpenAsync("fleet");
        await SeesAsync("No vehicle is connected.");

        await Task.WhenAll(server.PutAsync("cool"), server.PutAsync("hot"), server.PutAsync("new"));
        await server.PostAsync($"{Lines.Of("cool", 0, 50)}\n{Lines.Of("hot", 0, 50).Replace(":21}", ":75}")}");

        await SeesAsync($"{100 * (await server.VehicleAsync("cool")).Soc:F1} %");
        await LooksRightAsync("fleet");
        await Field("Show").SelectOptionAsync("true");
        await Expect(Page.Locator("tbody tr")).ToHaveTextAsync([new Regex("^hot.*temperature")]);

        await Page.Locator("tbody a").ClickAsync();
        await SeesAsync("The battery is at 75 °C.");
        await Expect(Page.Locator("figure canvas")).ToHaveCountAsync(4);
        await LooksRightAsync("vehicle");
    }

    [Fact]
    public async Task A_server_with_a_key_asks_for_it_and_downloads_still_work()
    {
        (Box.Environment["BATTERY_API_KEY"], ExpectedStatus) = ("the-key", 401);
        await Box.RunOkAsync(
            "cell: example-18650\ninitial_soc: 0.5\ncharge: {}", "--server", (await ServerAsync()).Url);
        await OpenAsync("runs");
        await Field("API key or token").FillAsync("wrong");
        await PressAsync("Sign in");
        await SeesAsync("does not accept that key");
        await LooksRightAsync("key");

        await Page.Keyboard.TypeAsync("the-key\n");
        await Page.Locator("tbody a").ClickAsync();
        IDownload file = await Page.RunAndWaitForDownloadAsync(() => Page.GetByText("charge.csv").ClickAsync());

        Assert.StartsWith("time_s,", await File.ReadAllTextAsync(await file.PathAsync()));
        Assert.DoesNotContain("the-key", Page.Url);
    }

    [Theory]
    [InlineData("runs/nothing", "There is no run nothing.")]
    [InlineData("drive?map=[%22gone%22]", "That file is not on the server.")]
    [InlineData("nowhere", "There is no such view.")]
    public async Task A_stale_address_is_explained(string view, string says)
    {
        ExpectedStatus = 404;

        await OpenAsync(view);

        await SeesAsync(says);
    }
}
