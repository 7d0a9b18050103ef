using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.Playwright;

namespace BatteryPlatform.Tests.Page;

/// <summary>One Chromium for all tests of the page.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright _playwright = null!;

    internal IBrowser Browser { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        _playwright = await Playwright.CreateAsync();
        Browser = await _playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = (await Child.RunAsync("sh", "-c", "command -v chromium")).Trim(),
            Args = ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
        });
        Assertions.SetDefaultExpectTimeout(90_000);
    }

    public async ValueTask DisposeAsync()
    {
        await Browser.DisposeAsync();
        _playwright.Dispose();
    }
}

[CollectionDefinition(nameof(Chromium))]
public sealed class InChromium : ICollectionFixture<Chromium>;

/// <summary>A test in a browser tab. It fails on any console error, and on any request to another host.</summary>
/// <remarks>With BATTERY_SCREENSHOTS set to a folder, each view is saved there.</remarks>
[Collection(nameof(Chromium))]
public abstract class Tab(Chromium chromium) : IAsyncLifetime
{
    private readonly ConcurrentQueue<string> _faults = [];
    private IBrowserContext _context = null!;
    private Served? _server;

    private protected Sandbox Box { get; } = new();

    private protected IPage Page { get; private set; } = null!;

    /// <summary>The status of a refusal that the test asks for. Chromium logs each as an error.</summary>
    private protected int ExpectedStatus { get; set; }

    public async ValueTask InitializeAsync()
    {
        _context =
            await chromium.Browser.NewContextAsync(new() { ViewportSize = new() { Width = 1440, Height = 900 } });
        _context.SetDefaultTimeout(90_000);
        Page = await _context.NewPageAsync();
        void Note(bool isFault, string what)
        {
            if (isFault)
            {
                _faults.Enqueue(what);
            }
        }

        Page.PageError += (_, error) => Note(true, error);
        Page.Console += (_, line) =>
            Note(line.Type is "error" or "warning" && !line.Text.Contains($"status of {ExpectedStatus} "), line.Text);
        Page.Request += (_, request) => Note(
            !request.Url.StartsWith(_server?.Url ?? "file:", StringComparison.Ordinal)
                && request.Url.Split(':')[0] is not ("data" or "blob" or "file"), request.Url);
    }

    public async ValueTask DisposeAsync()
    {
        string[] faults = [.. _faults];
        await _context.DisposeAsync();
        await (_server?.DisposeAsync() ?? ValueTask.CompletedTask);
        Box.Dispose();
        GC.SuppressFinalize(this);
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    private protected async Task<Served> ServerAsync() => _server ??= await Served.StartAsync(Box);

    private protected async Task OpenAsync(string view) =>
        await Page.GotoAsync($"{(await ServerAsync()).Url}/#/{view}");

    private protected ILocator Field(string name) => Page.GetByLabel(name, new() { Exact = true });

    private protected Task PressAsync(string button) =>
        Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    private protected Task SeesAsync(string text) => Assertions.Expect(Page.Locator("main")).ToContainTextAsync(text);

    private protected Task<string> FigureAsync(string name) =>
        Page.Locator($"dt:text-is('{name}') + dd").InnerTextAsync();

    /// <summary>The data of each series of the plot whose name begins so.</summary>
    private protected async Task<Dictionary<string, double?[][]>> PlottedAsync(string name) =>
        JsonSerializer.Deserialize<Dictionary<string, double?[][]>>(
            await Page.Locator($".plot[aria-label^='{name}']").First.EvaluateAsync<string>("""
                plot => JSON.stringify(Object.fromEntries(echarts.getInstanceByDom(plot).getOption().series
                  .filter(Boolean).map(series => [series.name ?? '', series.data])))
                """))!;

    /// <summary>Checks that all has loaded, fits the window, and has a unit on each axis of numbers.</summary>
    private protected async Task LooksRightAsync(string name)
    {
        await Assertions.Expect(Page.Locator("[aria-busy]")).ToHaveCountAsync(0);
        await Wait.UntilAsync(
            () => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), () => name);
        Assert.All(
            await Page.EvaluateAsync<string[]>("""
                [...document.querySelectorAll('.plot')].map(plot => echarts.getInstanceByDom(plot).getOption())
                  .flatMap(option => [...option.xAxis, ...option.yAxis])
                  .filter(axis => axis.type === 'value').map(axis => axis.name)
                """),
            axis => Assert.Matches(@"\(.+\)$", axis));
        if (Environment.GetEnvironmentVariable("BATTERY_SCREENSHOTS") is { } folder)
        {
            await Task.Delay(300);
            await Page.ScreenshotAsync(new() { Path = $"{folder}/{name}.png", FullPage = true });
        }
    }

    private protected async Task TurnIntoDarkTabletAsync()
    {
        await Page.SetViewportSizeAsync(800, 1100);
        await Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
    }
}
