namespace BatteryPlatform.Formats.Reading;

/// <summary>Works out whether the points and commas in a table's numbers mark decimals or thousands.</summary>
internal static class DecimalMarks
{
    /// <param name="rows">The first rows of data.</param>
    /// <param name="delimiter">What separates their cells.</param>
    /// <param name="headings">What the columns hold.</param>
    /// <param name="notes">Gets what was assumed.</param>
    /// <returns>Null if the cells read differently under each mark, and nothing settles it.</returns>
    public static DecimalMark? Of(
        string[][] rows, char? delimiter, IReadOnlyDictionary<Signal, Heading> headings, List<string> notes)
    {
        // Outside text, a cell with an E is one that the file stores as a number.
        string[] marked = [.. rows.SelectMany(row => row)
            .Where(cell => cell.AsSpan().ContainsAny('.', ',') && (delimiter is not null || !cell.Contains('E')))];
        int points = marked.Count(cell => Reads(cell, DecimalMark.Point) && !Reads(cell, DecimalMark.Comma));
        int commas = marked.Count(cell => Reads(cell, DecimalMark.Comma) && !Reads(cell, DecimalMark.Point));
        if (points + commas > 0)
        {
            return commas > points ? DecimalMark.Comma : DecimalMark.Point;
        }

        string[] open = Array.FindAll(marked, cell => Reads(cell, DecimalMark.Point));
        bool hasPoints = open.Any(cell => cell.Contains('.'));
        bool hasCommas = open.Any(cell => cell.Contains(','));
        DecimalMark ifThousands = hasPoints ? DecimalMark.Comma : DecimalMark.Point;
        if (hasPoints != hasCommas
            && headings.FirstOrDefault(pair => HasThousands(rows, pair.Key, pair.Value, ifThousands)).Value
                is { } proof)
        {
            notes.Add(
                $"The mark in numbers such as {open[0]} is taken to separate thousands, as {proof.Text} shows. The "
                + "option decimal_mark settles it.");
            return ifThousands;
        }

        // With no other sign, 3.668 is read with a decimal point; 3,668 with a decimal comma only between semicolons.
        if (!hasCommas)
        {
            return DecimalMark.Point;
        }

        return delimiter == ';' && !hasPoints ? DecimalMark.Comma : null;
    }

    private static bool Reads(string cell, DecimalMark mark) => NumberCells.TryParse(cell, mark, out _);

    /// <summary>No battery has 4.065 mV, and no time goes from 990 to 1.020.</summary>
    private static bool HasThousands(string[][] rows, Signal signal, Heading heading, DecimalMark ifThousands)
    {
        string[] cells = [.. rows.Select(row => row.ElementAtOrDefault(heading.Column) ?? "")
            .Where(cell => Reads(cell, ifThousands))];
        if (signal.Dimension == Dimension.Voltage)
        {
            return Dimension.Voltage.Find(heading.Unit ?? "") is { Scale: < 1 }
                && cells.Count(cell => cell is [>= '1' and <= '9', ..] && cell.AsSpan().IndexOfAny('.', ',') is 1 or 2)
                > cells.Length / 2;
        }

        DecimalMark other = ifThousands == DecimalMark.Point ? DecimalMark.Comma : DecimalMark.Point;
        return signal.Dimension == Dimension.Time && Rises(cells, ifThousands) && !Rises(cells, other);
    }

    private static bool Rises(string[] cells, DecimalMark mark)
    {
        double[] numbers = [.. cells.Select(cell => NumberCells.TryParse(cell, mark, out double number) ? number : 0)];
        return numbers.Zip(numbers.Skip(1)).All(pair => pair.Second >= pair.First);
    }
}
