using System.Reflection;
using System.Xml.Linq;

namespace BatteryPlatform.Tests.Architecture;

public class DependencyTests
{
    private static readonly string[] Layers = ["Contracts", "Physics", "Formats", "Hosting", "Controllers"];
    private static readonly string[] Workers =
        ["RoutePlanner", "ProfileGenerator", "ChargeOptimizer", "BatterySim", "SocEstimator"];
    private static readonly string[] Services = ["Gateway", "Coordinator", .. Workers];

    [Fact]
    public void A_service_references_no_other_service()
    {
        Assert.All(Services, service => Assert.Empty(Ours(service).Except(Layers)));
        Assert.All(
            Directory.GetDirectories(Repository.Path("services")).Where(folder => Path.GetFileName(folder) != "cli"),
            folder => Assert.Empty(
                XDocument.Load(Directory.GetFiles(folder, "*.csproj").Single()).Descendants("ProjectReference")));
    }

    [Fact]
    public void The_command_references_every_service() => Assert.Empty(
        Services.Select(service => $"BatteryPlatform.{service}")
            .Except(Assembly.Load("battery").GetReferencedAssemblies().Select(a => a.Name)));

    [Fact]
    public void A_shared_library_references_only_those_below_it() =>
        Assert.All(Layers.Index(), layer => Assert.Empty(Ours(layer.Item).Except(Layers[..layer.Index])));

    [Fact]
    public void Contracts_depend_on_the_base_library_alone() =>
        Assert.All(References("Contracts"), name => Assert.StartsWith("System.", name));

    [Fact]
    public void Physics_does_no_input_or_output()
    {
        using var image = new System.Reflection.PortableExecutable.PEReader(File.OpenRead(Load("Physics").Location));
        var metadata = System.Reflection.Metadata.PEReaderExtensions.GetMetadataReader(image);
        string[] types = [.. metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}")];
        Assert.Contains("System.Math", types);
        Assert.All(types, type => Assert.DoesNotMatch(@"^System\.(IO|Net|Data|Console)\b", type));
    }

    [Fact]
    public void Only_the_coordinator_and_the_live_vehicles_have_a_database() => Assert.Equal(
        ["Coordinator", "SocEstimator"], Services.Where(name => References(name).Contains("Dapper")));

    [Fact]
    public void A_solver_knows_nothing_of_the_bus_or_the_web()
    {
        string[] stageSources = [.. Workers.SelectMany(worker => Directory.GetFiles(
                Directory.GetDirectories(Repository.Path("services"))
                    .Single(folder => File.Exists($"{folder}/{worker}.csproj")),
                "*.cs",
                SearchOption.AllDirectories))
            .Where(file => !file.Contains("/obj/") && !file.Contains("/Live/")
            && !file.EndsWith("Service.cs", StringComparison.Ordinal))];
        Assert.NotEmpty(stageSources);
        Assert.All(stageSources, file =>
            Assert.DoesNotMatch(@"MassTransit|AspNetCore|Hosting\.(Artifacts|Bus|Databases|Web)",
                File.ReadAllText(file)));
    }

    [Fact]
    public void Only_contracts_are_public() => Assert.All(
        Layers[1..].Concat(Services), name =>
            Assert.DoesNotContain(Load(name).GetExportedTypes(), type => type.Name != "Program"));

    private static Assembly Load(string name) => Assembly.Load($"BatteryPlatform.{name}");

    private static IEnumerable<string> References(string name) =>
        Load(name).GetReferencedAssemblies().Select(other => other.Name!);

    private static IEnumerable<string> Ours(string name) => References(name)
        .Where(other => other.StartsWith("BatteryPlatform.", StringComparison.Ordinal) || other == "battery")
        .Select(other => other.Split('.')[^1]);
}
