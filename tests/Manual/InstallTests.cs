using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;
using System.Text;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Web;

namespace BatteryPlatform.Tests.Manual;

[Collection(nameof(Servers))]
public sealed class InstallTests
{
    [Fact]
    public async Task The_readmes_commands_install_the_tool_from_a_clone_and_run_the_trip_in_an_empty_folder()
    {
        using var box = new Sandbox();
        string clone = await Checkout.FolderAsync();
        string[] steps = [.. Pages.Blocks("README.md", "sh").SelectMany(block => block.Split('\n'))];
        string tool = $"export PATH={box.Path("tools")}:$PATH BATTERY_HOME={box.Path("home")}\n";

        await Checkout.ShellAsync(
            clone, steps.Single(step => step.StartsWith("dotnet pack", StringComparison.Ordinal)));
        Directory.Move($"{clone}/packages", box.Path("packages"));
        await Checkout.ShellAsync(box.Folder, $"export NUGET_PACKAGES={box.Path("cache")}\n" + steps
            .Single(step => step.StartsWith("dotnet tool install", StringComparison.Ordinal))
            .Replace("--global", "--tool-path tools"));
        string empty = Directory.CreateDirectory(box.Path("empty")).FullName;
        await Checkout.ShellAsync(empty, tool + string.Join('\n', steps.Where(step => step.Contains(" road-trip"))));

        Assert.Equal(Product.Version, (await Checkout.ShellAsync(empty, $"{tool}battery --version")).Trim());
        Csv results = new($"{empty}/out/road-trip/results.csv");
        Assert.Equal(("ok", 1), (results.Texts("status")[0], results["route.charge_stops"][0]));
        Assert.Contains(
            Convert.ToBase64String(Encoding.UTF8.GetBytes(PageFiles.Text(PageFiles.Charts))),
            await File.ReadAllTextAsync($"{empty}/out/road-trip/report.html"));
        using var code = new PEReader(File.OpenRead(
            Directory.GetFiles(box.Path("tools"), "BatteryPlatform.Coordinator.dll", SearchOption.AllDirectories)[0]));
        Assert.True(code.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0, "It is not ReadyToRun.");
        foreach (string package in new[] { "Contracts", RuntimeInformation.RuntimeIdentifier })
        {
            using ZipArchive zip =
                ZipFile.OpenRead(box.Path($"packages/BatteryPlatform.{package}.{Product.Version}.nupkg"));
            Assert.Contains(zip.Entries, entry => entry.Name == "BatteryPlatform.Contracts.xml");
            Assert.Contains(zip.Entries, entry => entry.Name == "NOTICE");
        }
    }
}
