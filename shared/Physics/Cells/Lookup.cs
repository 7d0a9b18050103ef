using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Gives one parameter's value in every lane, at the place where its set was last located.</summary>
/// <remarks>
/// A table over state of charge and temperature is interpolated on the spot, from the function of each lane's box.
/// That is cheaper than to store its values, and costs nothing where they are not needed.
/// </remarks>
internal readonly struct Lookup<T> where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _coefficients;

    /// <param name="form">The parameter's form.</param>
    /// <param name="coefficients">
    /// Those of one vector after another. For a constant, a polynomial or a table over current, the values themselves.
    /// </param>
    public Lookup(ParameterForm form, LaneArray<T> coefficients)
    {
        Form = form is ParameterForm.Polynomial or ParameterForm.OverCurrent ? ParameterForm.Constant : form;
        _coefficients = coefficients;
    }

    /// <summary>Whatever has its values stored counts as a constant.</summary>
    public ParameterForm Form { get; }

    [MethodImpl(AggressiveInlining)]
    public static T Bilinear(LaneArray<T> c, T soc, T celsius) =>
        T.MulAdd(T.MulAdd(c[3], soc, c[2]), celsius, T.MulAdd(c[1], soc, c[0]));

    [MethodImpl(AggressiveInlining)]
    public T At(nint vector, LaneArray<T> soc, LaneArray<T> celsius) => At(Form, vector, soc, celsius);

    /// <summary>A loop that is compiled for one <see cref="Form"/> names it here, and so has no branch.</summary>
    [MethodImpl(AggressiveInlining)]
    public T At(ParameterForm form, nint vector, LaneArray<T> soc, LaneArray<T> celsius)
    {
        if (form == ParameterForm.OverSocAndCelsius)
        {
            return Bilinear(_coefficients.Skip(4 * vector), soc[vector], celsius[vector]);
        }

        if (form == ParameterForm.Constant)
        {
            return _coefficients[vector];
        }

        LaneArray<T> line = _coefficients.Skip(2 * vector);
        return T.MulAdd(line[1], (form == ParameterForm.OverSoc ? soc : celsius)[vector], line[0]);
    }

    /// <summary>How a table over state of charge, temperature or both rises along each of the two.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Slopes(nint vector, LaneArray<T> soc, LaneArray<T> celsius, out T perSoc, out T perKelvin)
    {
        if (Form == ParameterForm.OverSocAndCelsius)
        {
            LaneArray<T> c = _coefficients.Skip(4 * vector);
            perSoc = T.MulAdd(c[3], celsius[vector], c[1]);
            perKelvin = T.MulAdd(c[3], soc[vector], c[2]);
            return;
        }

        T slope = _coefficients[2 * vector + 1];
        perSoc = Form == ParameterForm.OverSoc ? slope : 0.0;
        perKelvin = Form == ParameterForm.OverSoc ? 0.0 : slope;
    }
}
