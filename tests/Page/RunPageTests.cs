using System.Text.RegularExpressions;
using BatteryPlatform.Tests.Sweeps;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace BatteryPlatform.Tests.Page;

public sealed class RunPageTests(Chromium chromium) : Tab(chromium)
{
    private const string Markup = "</script><img src=x onerror=alert(1)>";

    private const string Sweep = $$"""
        name: "{{Markup}}"
        cell: example-18650
        simulate: {protocol: [Discharge at 1 A for 30 minutes]}
        sweep:
          initial_soc: {from: 0.5, to: 1, count: 11}
          ambient_c: [0, 10, 20, 30, 40]
        """;

    [Fact]
    public async Task An_example_runs_from_the_editor_and_is_overlaid_with_another_run()
    {
        await OpenAsync("runs");
        await SeesAsync("There are no runs here yet.");
        await OpenAsync("editor");
        await SeesAsync("Ready: 1 point");
        await PressAsync("Run (Ctrl+Enter)");
        await SeesAsync("Downloads");

        Dictionary<string, double?[][]> soc = await PlottedAsync("SOC");
        Assert.Equal(["simulated", "estimated", "planned"], soc.Keys);
        // The drive and the plan have clocks of their own, without the time at the charger.
        Assert.Equal(soc["simulated"][^1][0]!.Value, (await PlottedAsync("Speed"))["speed"][^1][0]!.Value, 0.02);
        Assert.Equal(soc["simulated"][^1][0]!.Value, soc["planned"][^1][0]!.Value, 0.1);
        await SeesAsync("soc-estimator");
        await LooksRightAsync("run");
        await Page.Locator(".plot").First.PressAsync("+");
        Assert.Equal(20, await Page.Locator(".plot").Last.EvaluateAsync<double>(
            "plot => echarts.getInstanceByDom(plot).getOption().dataZoom[0].start"), 1e-6);
        IDownload file = await Page.RunAndWaitForDownloadAsync(() => Page.GetByText("results.csv").ClickAsync());
        Assert.StartsWith("status,error,route.", await File.ReadAllTextAsync(await file.PathAsync()));

        await Page.GetByText("Edit this scenario").ClickAsync();
        await SeesAsync("Ready: 1 point");
        await Field("Scenario")
            .FillAsync((await Field("Scenario").InputValueAsync()).Replace("ambient_c: 30", "ambient_c: 5"));
        await Field("Scenario").PressAsync("Control+Enter");
        await Field("Overlay with").SelectOptionAsync(new SelectOptionValue { Index = 1 });
        await SeesAsync("Run B");
        Dictionary<string, double?[][]> warmth = await PlottedAsync("Temperature");
        Assert.Equal((5, 30), (warmth["A battery"][0][1], warmth["B battery"][0][1]));
        await TurnIntoDarkTabletAsync();
        await SeesAsync("Downloads");
        await LooksRightAsync("overlay");
        await OpenAsync("runs");
        await Expect(Page.Locator("tbody tr")).ToHaveCountAsync(2);
        await LooksRightAsync("runs");
    }

    [Fact]
    public async Task The_editor_shows_each_mistake_at_its_line()
    {
        ExpectedStatus = 400;
        await OpenAsync("editor?example=protocol");

        await Field("Scenario").FillAsync("cell: example-18650\nsed: 1\ncharge: {}\nambient_c: hot");
        await Page.GetByText("Line 4:").ClickAsync();

        await Expect(Page.Locator(".gutter .bad")).ToHaveTextAsync(["2", "4"]);
        Assert.Equal("ambient_c: hot",
            await Field("Scenario")
                .EvaluateAsync<string>("area => area.value.slice(area.selectionStart, area.selectionEnd)"));
        await LooksRightAsync("editor");
        await Page.ReloadAsync();
        await SeesAsync("Line 2:");
    }

    [Fact]
    public async Task A_sweep_is_sorted_and_plotted_alike_on_the_page_and_in_its_report()
    {
        Outcome outcome = await Box.RunOkAsync(Sweep, "--server", (await ServerAsync()).Url);
        await OpenAsync("runs");
        await Page.GetByText(Markup).ClickAsync();
        string[] served = await ExploreAsync("sweep");

        await Page.Locator("tbody a").First.ClickAsync();
        await SeesAsync("Point 54 of the sweep");
        double?[][] soc = (await PlottedAsync("SOC"))["simulated"];
        Assert.Equal(100, soc[0][1]);
        Assert.Equal(100 * outcome.Results["simulate.final_soc"][54], soc[^1][1]!.Value, 1e-4);

        await Page.GotoAsync($"file://{outcome.Folder}/report.html");
        Assert.Equal(served, await ExploreAsync("report-sweep"));
    }

    [Fact]
    public async Task A_long_sweep_shows_its_progress_and_can_be_cancelled()
    {
        RunStatus run = await (await ServerAsync()).SendAsync<RunStatus>(
            "POST", "/api/v1/runs", LongSweep.Scenario.Replace("count: 60", "count: 10000"));
        await OpenAsync("operations");
        await SeesAsync("Backlog of 1 running run");
        await Wait.UntilAsync(async () => (await PlottedAsync("Points")).ContainsKey("battery-sim"));
        await LooksRightAsync("operations");

        await OpenAsync($"runs/{run.Id}");
        await Expect(Page.Locator("main")).ToContainTextAsync(new Regex(@"simulate: [1-9][\d,]* of 1,000,000"));
        await PressAsync("Cancel");

        await SeesAsync("cancelled");
        await SeesAsync("Downloads");
        await LooksRightAsync("sweep-cancelled");
    }

    [Fact]
    public async Task A_trips_report_opens_with_no_server()
    {
        Outcome outcome = await Box.RunOkAsync(Examples.OverThePass);

        await Page.GotoAsync($"file://{outcome.Folder}/report.html");

        await SeesAsync("© OpenStreetMap contributors");
        Assert.Equal(outcome.Table("simulate")["voltage_v"].Min(),
            (await PlottedAsync("Voltage"))["voltage"].Min(row => row[1])!.Value, 1e-3);
        await LooksRightAsync("report");
    }

    /// <summary>Goes through the plots and sorts the table.</summary>
    /// <returns>What they have shown.</returns>
    private async Task<string[]> ExploreAsync(string name)
    {
        List<string> seen = [];
        await Expect(Page.Locator("h1")).ToHaveTextAsync(Markup);
        await Field("Of").SelectOptionAsync("simulate.final_voltage_v");
        foreach (string plot in new[] { "line", "heat", "pareto" })
        {
            await Field("Plot").SelectOptionAsync(plot);
            await (plot == "pareto" ? Field("Better when").SelectOptionAsync("maximize") : Task.CompletedTask);
            await LooksRightAsync($"{name}-{plot}");
            Dictionary<string, double?[][]> series = await PlottedAsync("simulate final");
            seen.Add(string.Join(' ', series.Last().Value.Select(row => $"{row[0]:F3}:{row[1]:F3}:{row[^1]}")));
            Assert.Equal(plot == "heat" ? 55 : 11, series.Last().Value.Length);
        }

        await PressAsync("simulate final voltage (V)");
        await Page.Locator("th[aria-sort=ascending] button").ClickAsync();
        await Expect(Page.Locator("tbody td").First).ToHaveTextAsync("54");
        return [.. seen, .. await Page.Locator("tbody td:first-child").AllInnerTextsAsync()];
    }
}
