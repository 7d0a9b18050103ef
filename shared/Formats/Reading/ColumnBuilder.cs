using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

internal enum CellKind
{
    Value,
    Missing,
    Unreadable,
}

/// <summary>Parses and collects one signal's cells.</summary>
internal sealed class ColumnBuilder(Signal signal, Heading heading) : IDisposable
{
    private readonly NumberStore _values = new();
    private readonly TimeCells? _times = signal.Dimension == Dimension.Time ? new TimeCells(signal.IsDate) : null;
    private readonly LabelCells? _labels = signal.IsLabel ? new LabelCells() : null;
    private (string Text, double Number) _lastWord = ("", double.NaN);

    public Signal Signal => signal;

    public Heading Heading => heading;

    /// <summary>The cell that was parsed last, or NaN.</summary>
    public double Value { get; private set; } = double.NaN;

    /// <summary>
    /// Takes the first known word of a row that records are nested under, if that is where its words are.
    /// </summary>
    public void ParseParent(RowReader row)
    {
        if (heading.Column == Heading.InParentRows)
        {
            Value = Enumerable.Range(0, row.Count).Select(column => signal.Words!(row.Text(column).ToString()))
                .FirstOrDefault(double.IsFinite, double.NaN);
        }
    }

    public CellKind Parse(RowReader row, DecimalMark mark)
    {
        if (heading.Column == Heading.InParentRows)
        {
            return CellKind.Value;
        }

        if (_labels is not null)
        {
            Value = _labels.NumberOf(row, heading.Column);
            return CellKind.Value;
        }

        if (row.TryNumber(heading.Column, out double number))
        {
            Value = double.IsFinite(number) && signal.Words is null ? number : double.NaN;
            return double.IsNaN(Value) ? CellKind.Missing : CellKind.Value;
        }

        ReadOnlySpan<char> text = row.Text(heading.Column);
        if (signal.Words is not null)
        {
            if (!text.SequenceEqual(_lastWord.Text))
            {
                _lastWord = (text.ToString(), signal.Words(text.ToString()));
            }

            Value = _lastWord.Number;
            return CellKind.Value;
        }

        if (text.IsEmpty)
        {
            Value = double.NaN;
            return CellKind.Missing;
        }

        bool read = (_times?.Form is null or TimeForm.Number && NumberCells.TryParse(text, mark, out number))
            || _times?.TryParse(text, out number) == true;
        Value = read ? number : double.NaN;
        return read ? CellKind.Value : NumberCells.IsMissing(text) ? CellKind.Missing : CellKind.Unreadable;
    }

    public void Keep() => _values.Add(Value);

    public void DropLast() => _values.DropLast();

    public void Dispose() => _values.Dispose();

    /// <returns>Null if no cell held a value.</returns>
    public ReadColumn? Finish(string? givenUnit, List<string> notes)
    {
        double[] values = _values.Take();
        TimeForm form = _times?.Form ?? TimeForm.Number;
        if (form == TimeForm.Date && _times!.ResolveDates(values) is { } assumed)
        {
            notes.Add(assumed);
        }

        if (Array.TrueForAll(values, double.IsNaN) || _labels is { AreTooMany: true })
        {
            return null;
        }

        var column = new ReadColumn(heading, values, null, form)
        {
            Labels = _labels?.Names,
            IsLocalTime = form == TimeForm.Date && !_times!.HasZone,
        };
        return UnitOf(form, givenUnit) is { } unit ? column.In(unit) : column;
    }

    private Unit? UnitOf(TimeForm form, string? given)
    {
        string? spelt = given ?? heading.Unit;
        string choices = string.Join(", ", signal.Dimension.Units.Select(unit => unit.Symbol));
        Unit? unit = spelt is null || signal.Dimension == Dimension.None ? null : signal.Dimension.Find(spelt);
        return form switch
        {
            // The unit of 12:30 is that of its first field.
            TimeForm.ShortClock when unit?.Symbol is "h" or "min" => unit with { Scale = unit.Scale / 60 },
            TimeForm.ShortClock when signal.IsDetail => Dimension.Time.Units[0] with { Scale = 60 },
            TimeForm.ShortClock => throw new InputException(
                $"times such as 12:30 in {heading.Text} may be hours or minutes. Set units: "
                + $"{{{signal.Key}: h}} or min."),
            not TimeForm.Number => Dimension.Time.Units[0],
            _ when unit is null && spelt is not null && signal.Dimension != Dimension.None => throw new InputException(
                $"the unit {spelt} of {heading.Text} is not known. If it means one of {choices}, set units: "
                + $"{{{signal.Key}: UNIT}}. An amount per gram or area must be multiplied out first."),
            _ => unit,
        };
    }
}
