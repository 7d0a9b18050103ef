namespace BatteryPlatform.Benchmarks;

/// <summary>A whole one-point run, beside an empty ASP.NET Core program that answers one request and stops.</summary>
internal static class StartBenchmark
{
    private const int Rounds = 15;

    public static async Task RunAsync(Workshop workshop)
    {
        Directory.CreateDirectory(workshop.Path("empty"));
        await File.WriteAllTextAsync(workshop.Path("empty/empty.csproj"), """
            <Project Sdk="Microsoft.NET.Sdk.Web">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>true</ImplicitUsings>
              </PropertyGroup>
            </Project>
            """);
        await File.WriteAllTextAsync(workshop.Path("empty/Program.cs"), """
            var app = WebApplication.CreateBuilder(args).Build();
            app.MapGet("/", () => "Hello");
            app.Urls.Add("http://127.0.0.1:0");
            await app.StartAsync();
            await new HttpClient().GetStringAsync(app.Urls.First());
            await app.StopAsync();
            """);
        await workshop.RunAsync("dotnet", ["build", "empty", "-c", "Release", "-o", "peer", "--disable-build-servers"]);

        List<double> peer = [], ours = [];
        for (int round = 0; round < Rounds; round++)
        {
            // Each round has another point, so that no result is reused.
            string[] point =
                ["simulate", "--cell", "example-18650", "--protocol", $"Discharge at 1C for {600 + round} s"];
            peer.Add(Workshop.Seconds(() => workshop.RunAsync(workshop.Path("peer/empty"), []).Wait()));
            ours.Add(Workshop.Seconds(() => workshop.BatteryAsync(point).Wait()));
        }

        Console.WriteLine($"battery simulate {Workshop.Median(ours):F2} s, empty program {Workshop.Median(peer):F2} s: "
            + $"{Workshop.Median(ours) / Workshop.Median(peer):F1} times as long");
    }
}
