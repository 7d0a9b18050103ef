using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Cli.Commands;

internal static class VehicleCommand
{
    public static Command Build(Shell shell)
    {
        var name = new Argument<string>("VEHICLE") { Description = "A built-in or a file." };
        var file = new Argument<string>("FILE") { Description = "An open-ev-data file." };
        var car = new Argument<string>("CAR") { Description = "Words of the car's name, or its id." };
        var body = new Option<string>("--base")
        {
            Description = "The vehicle that has all other keys.",
            DefaultValueFactory = _ => BuiltIns.DefaultVehicle
        };
        var list = new Command("list", "Lists the built-in vehicles. Example: battery vehicle list");
        var show = new Command("show",
            "Prints all keys of a vehicle, as a file to edit. Example: battery vehicle show bmw-i3-60ah") { name };
        var import = new Command("import", "Prints a vehicle with a car's charging curve. Example: battery vehicle "
            + "import ev-data.json \"Kia e-Niro 64\"") { file, car, body };
        void Print(Vehicle vehicle) => shell.Out.Write(ScenarioWriter.Yaml(ScenarioWriter.ToNode(vehicle)!));
        list.SetAction(_ => shell.Out.WriteLine(string.Join('\n', BuiltIns.Names("vehicle"))));
        show.SetAction(parsed => Print(UserFile.Definition("vehicle", parsed.GetRequiredValue(name)).Vehicle!));
        import.SetAction(parsed => Print(UserFile.Read(parsed.GetRequiredValue(file), stream =>
            OpenEvData.Import(stream, parsed.GetRequiredValue(car),
                UserFile.Definition("vehicle", parsed.GetRequiredValue(body)).Vehicle!))));
        return new Command("vehicle", "Lists, shows and imports vehicles. Example: battery vehicle list") { list, show,
            import };
    }
}
