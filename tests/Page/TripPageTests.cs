using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace BatteryPlatform.Tests.Page;

public sealed class TripPageTests(Chromium chromium) : Tab(chromium)
{
    [Fact]
    public async Task Two_clicks_plan_a_trip_whose_address_can_be_shared()
    {
        await OpenAsync("trip");
        await SeesAsync("Click the start on the map.");
        await SeesAsync("© OpenStreetMap contributors");
        await LooksRightAsync("trip-empty");
        await Field("Or upload OpenStreetMap and height files").SetInputFilesAsync(
            [Repository.Data("maps/andorra-2025.osm.pbf"), Repository.Data("maps/N42E001.hgt.zip")]);
        await Expect(Field("Map").Locator("option:checked")).ToHaveTextAsync("andorra-2025.osm.pbf");
        ILocator map = Page.Locator(".map canvas");

        await map.PressAsync("Enter");
        await map.ClickAsync(new() { Position = new() { X = 400, Y = 400 } });
        await Expect(Field("Start")).ToHaveValueAsync(new Regex(@"^42\.5\d+, 1\.[56]\d+$"));
        await Expect(Field("Goal")).ToHaveValueAsync(new Regex(@"^42\.4\d+, 1\.[45]\d+$"));
        await Field("Start").FillAsync("42.4637, 1.4913");
        await Field("Goal").FillAsync("42.5425, 1.7337");
        await Field("Charge (%)").FillAsync("20");
        await PressAsync("Plan");

        await SeesAsync("Planned SOC");
        Assert.NotEqual("0", await FigureAsync("Stops"));
        string distance = await FigureAsync("Distance");
        await Page.ReloadAsync();
        Assert.Equal(distance, await FigureAsync("Distance"));
        await Expect(Field("Charge (%)")).ToHaveValueAsync("20");
        await LooksRightAsync("trip");
    }

    [Fact]
    public async Task A_place_off_the_map_is_explained_and_the_search_can_be_watched()
    {
        ExpectedStatus = 400;
        await TurnIntoDarkTabletAsync();
        await OpenAsync("trip?from=0.31,0.08&to=5,5&algorithm=metropolis&strategy=cc-cv&soc=90");
        await PressAsync("Plan");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("off the map");

        await Field("Goal").FillAsync("0.40, 0.35");
        await Field("Goal").PressAsync("Enter");
        await PressAsync("Pause");
        await Field("Trial").PressAsync("End");

        await SeesAsync("Trial 300 of 300");
        Dictionary<string, double?[][]> trials = await PlottedAsync("Objective");
        Assert.All(trials.Values, Assert.NotEmpty);
        Assert.Equal(301, trials["accepted"].Length + trials["rejected"].Length);
        await Field("Trial").FillAsync("5");
        await LooksRightAsync("trip-search");
    }

    [Fact]
    public async Task A_place_is_downloaded_only_where_the_operator_allows_it()
    {
        await using StandIn outside = await StandIn.StartAsync(http => http.Request.Path == "/search"
            ? http.Response.WriteAsync(
                """[{"display_name": "<b>Town, Land", "boundingbox": ["0", "0.1", "0", "0.1"]}]""")
            : http.Response.SendFileAsync(Repository.Path("examples/maps/synthetic.osm")));
        Box.Environment["BATTERY_NOMINATIM_URL"] = Box.Environment["BATTERY_OVERPASS_URL"] = outside.Url;
        await using (Served closed = await Served.StartAsync(Box))
        {
            Assert.Equal(403, (await closed.SendAsync<ProblemReply>("POST", "/api/v1/maps?place=Town", "")).Status);
        }

        Box.Environment["BATTERY_MAP_DOWNLOADS"] = "true";
        await OpenAsync("trip");
        await Field("Or name a place").FillAsync("Town");
        await PressAsync("Download");

        await Expect(Field("Map").Locator("option:checked")).ToHaveTextAsync("<b>Town.osm (flat)");
    }

    [Fact]
    public async Task The_arrow_keys_drive_and_a_stop_at_a_charger_charges()
    {
        await OpenAsync("drive");
        await Field("Charge here").CheckAsync();
        await Wait.UntilAsync(async () => (await PlottedAsync("SOC")).Values.Single()[^1][1] > 42);
        Assert.True((await PlottedAsync("Current")).Values.Single()[^1][1] < -20);

        await Page.Locator("main").FocusAsync();
        await HoldAsync("ArrowUp", kmH => kmH > 50);
        Assert.Contains((await PlottedAsync("Current")).Values.Single(), row => row[1] > 20);
        await HoldAsync("ArrowDown", kmH => kmH == 0);
        Assert.True((await PlottedAsync("Health")).Values.Single()[^1][1] > 0);

        await LooksRightAsync("drive");
    }

    [Fact]
    public async Task The_arrow_keys_choose_the_next_road()
    {
        await OpenAsync("drive?pace=5");
        await Field("Or upload OpenStreetMap and height files").SetInputFilesAsync(Box.Write("fork.osm", """
            <osm version="0.6">
              <node id="1" lat="0" lon="0"><tag k="amenity" v="charging_station"/></node>
              <node id="2" lat="0.001" lon="0"/>
              <node id="3" lat="0.05" lon="-0.05"/><node id="4" lat="0.05" lon="0.04"/>
              <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="maxspeed" v="50"/></way>
              <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="maxspeed" v="30"/></way>
              <way id="3"><nd ref="2"/><nd ref="4"/><tag k="highway" v="primary"/><tag k="maxspeed" v="70"/></way>
            </osm>
            """));
        await SeesAsync("2 of 2");

        await Page.Locator("main").PressAsync("ArrowLeft");
        await SeesAsync("1 of 2");
        await Page.Keyboard.DownAsync("ArrowUp");

        await Expect(Page.Locator("dt:text-is('Limit') + dd")).ToHaveTextAsync("30 km/h");
    }

    private async Task HoldAsync(string key, Func<int, bool> until)
    {
        await Page.Keyboard.DownAsync(key);
        await Wait.UntilAsync(async () => until(int.Parse((await FigureAsync("Speed"))[..^5])), () => key);
        await Page.Keyboard.UpAsync(key);
    }
}
