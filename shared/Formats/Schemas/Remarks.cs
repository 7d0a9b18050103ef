using System.Reflection;
using System.Xml.Linq;

namespace BatteryPlatform.Formats.Schemas;

/// <summary>The doc comments of the contracts, from the XML file that lies beside their library.</summary>
internal static class Remarks
{
    private static readonly Lazy<Dictionary<string, XElement>> Members = new(() =>
        XDocument.Load(Path.ChangeExtension(typeof(Scenario).Assembly.Location, "xml")).Descendants("member")
            .ToDictionary(member => member.Attribute("name")!.Value));

    public static string Of(Type type) => Text($"T:{type.FullName}");

    public static string Of(MemberInfo member) =>
        Text($"{(member is FieldInfo ? 'F' : 'P')}:{member.DeclaringType!.FullName}.{member.Name}");

    private static string Text(string id) => string.Join(' ', string
        .Concat(Members.Value.GetValueOrDefault(id)?.Element("summary")?.Nodes().Select(node => node switch
        {
            XElement link => link.Attribute("cref")?.Value.Split('.')[^1] ?? link.Value,
            _ => ((XText)node).Value,
        }) ?? [])
        .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
}
