namespace BatteryPlatform.Physics.Cells;

/// <summary>The parameters of a cell that are read at one state of charge and temperature, sorted by form.</summary>
/// <remarks>Sets of cells of one shape have their parameters in the same places.</remarks>
internal sealed class ParameterSet
{
    /// <param name="parameters">No instance may come twice. Nulls are left out.</param>
    public ParameterSet(IEnumerable<Parameter?> parameters)
    {
        All = [.. parameters.OfType<Parameter>().OrderBy(parameter => parameter.Form)];
        Constants = Array.FindAll(All, parameter => parameter.IsConstant);
        Polynomials = Array.FindAll(All, parameter => parameter.Form == ParameterForm.Polynomial);
        Groups =
        [
            .. All.Where(parameter => parameter.Form >= ParameterForm.OverSoc)
                .GroupBy(table => table.DependsOnCurrent)
                .SelectMany(tables => tables.Chunk(TableGroup.MostTables))
                .Select(tables => new TableGroup(tables)),
        ];
    }

    public Parameter[] All { get; }

    public Parameter[] Constants { get; }

    public Parameter[] Polynomials { get; }

    /// <summary>Tables over current are apart from the others, as they are read again for each current.</summary>
    public TableGroup[] Groups { get; }
}

/// <summary>Tables, in the order of their forms, that share the search for a box.</summary>
internal sealed class TableGroup(Parameter[] tables)
{
    public const int MostTables = 64;

    public Parameter[] Tables => tables;

    public SharedAxis Soc { get; } = new(tables, axis: 0);

    public SharedAxis Celsius { get; } = new(tables, axis: 1);

    public SharedAxis Current { get; } = new(tables, axis: 2);
}
