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
            var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
            var app = WebApplication.CreateBuilder(options).Build();
            app.MapGet("/", () => "Hello");
            app.Urls.Add("http://127.0.0.1:0");
            await app.StartAsync();
            // A bare socket, so that the start of an HTTP client does not count.
            using var client = new System.Net.Sockets.TcpClient("127.0.0.1", int.Parse(app.Urls.First().Split(':')[2]));
            client.GetStream().Write("GET / HTTP/1.0\r\n\r\n"u8);
            client.GetStream().CopyTo(Stream.Null);
            await app.StopAsync();
            """);
        await workshop.RunAsync("dotnet", ["build", "empty", "-c", "Release", "-o", "peer", "--disable-build-servers"]);

        List<double> peer = [], usual = [], first = [];
        for (int round = 0; round < Rounds; round++)
        {
            // Each round has another point, so that no result is reused.
            string[] point =
                ["simulate", "--cell", "example-18650", "--protocol", $"Discharge at 1C for {600 + round} s"];
            peer.Add(Workshop.Seconds(() => workshop.RunAsync(workshop.Path("peer/empty"), []).Wait()));
            usual.Add(Workshop.Seconds(() => workshop.BatteryAsync(point).Wait()));
            first.Add((await workshop.TimeBatteryAsync(point)).Seconds);
        }

        double peerS = Workshop.Median(peer);
        Console.WriteLine($"The empty program: {peerS:F2} s");
        foreach ((string name, List<double> times) in new[] { ("battery simulate", usual), ("With a new home", first) })
        {
            Console.WriteLine(
                $"{name}: {Workshop.Median(times):F2} s, {Workshop.Median(times) / peerS:F1} times as long");
        }
    }
}
