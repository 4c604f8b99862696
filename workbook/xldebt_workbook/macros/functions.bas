' The XD_ worksheet functions. Each hands its values to the Python function of the same name.
Option Explicit

Private Const MAX_CELLS As Long = $max_cells
Private Const MINUTE_IN_DAYS As Double = 1 / 1440
Private Const SLOW_START As Double = MINUTE_IN_DAYS / 3

Private retryAt As Date
Private failure As String

' #VALUE! is a refusal, and #N/A means that Python cannot be reached. XD_CHECK gives the words instead.
Private Function XldebtCall(ByVal functionName As String, ByVal given As Variant, ByVal readsDates As Boolean) As Variant
    Dim plain() As Variant, server As Object, i As Long, code As Long, suffix As String
    On Error GoTo failed
    code = 2015
    ReDim plain(0 To UBound(given))
    For i = 0 To UBound(given)
        plain(i) = XldebtPlain(given(i))
    Next i
    If readsDates Then suffix = XldebtDateSystem(given)
    code = 2042
    Set server = XldebtServer()
    code = 2015
    XldebtCall = server.CallUDF("xldebt_udfs", functionName & suffix, plain)
    Exit Function
failed:
    If functionName = "XD_CHECK" Then
        XldebtCall = Left(Err.Description, 254)
    Else
        XldebtCall = CVErr(code)
    End If
End Function

' Dates travel as counts of days, so Python must be told if those count from 1904. A range counts as its workbook
' does, and any other value as that of the formula.
Private Function XldebtDateSystem(ByVal given As Variant) As String
    Dim from1900 As Boolean, from1904 As Boolean, i As Long
    If XldebtInCell() Then
        from1904 = Application.Caller.Worksheet.Parent.Date1904
        from1900 = Not from1904
    End If
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            If given(i).Worksheet.Parent.Date1904 Then from1904 = True Else from1900 = True
        End If
    Next i
    If from1900 And from1904 Then
        Err.Raise 5, , "The formula and its ranges are in workbooks with different date systems, 1900 and 1904. " & _
            "Put them in one workbook, and check the years of the dates."
    End If
    If from1904 Then XldebtDateSystem = "$from_1904"
End Function

' An argument's values. Its size is checked first, because copying a whole column would stall Excel.
Private Function XldebtPlain(Optional ByVal given As Variant) As Variant
    Dim block As Range, cellCount As Double, entry As Variant
    If IsMissing(given) Then
        XldebtPlain = "" ' which Python takes as a blank cell
        Exit Function
    ElseIf IsObject(given) Then
        Set block = given
        If block.Areas.Count > 1 Then Err.Raise 5, , "Give each argument as one block of cells."
        cellCount = CDbl(block.Rows.Count) * block.Columns.Count
    ElseIf IsArray(given) Then
        For Each entry In given
            cellCount = cellCount + 1
            If cellCount > MAX_CELLS Then Exit For
        Next entry
    End If
    If cellCount > MAX_CELLS Then
        Err.Raise 5, , "An argument has more than " & MAX_CELLS & " cells. Select the table, not whole columns."
    ElseIf IsObject(given) Then
        XldebtPlain = block.Value2 ' Value would round a cell in currency format to four decimals
    Else
        XldebtPlain = given
    End If
End Function

' The Python that calculates the functions. After a start has failed, other cells do not try for a minute.
' After one that kept Excel waiting, they do not try until this file is opened again.
Private Function XldebtServer() As Object
    #If Mac Then
        failure = "Excel for Mac cannot run the XD_ functions. Use the model workbook's LAMBDA functions."
    #Else
        Dim began As Date
        If InStr(1, Application.Path, "\WindowsApps\", vbTextCompare) > 0 Then
            failure = "Office from the Microsoft Store cannot run the XD_ functions. Install Office from " & _
                "office.com, or use the model workbook's LAMBDA functions and buttons."
            GoTo refuse
        End If
        If Now < retryAt Then GoTo refuse
        began = Now
        On Error GoTo failed
        Set XldebtServer = XLPy()
        Exit Function
failed:
        failure = "Python did not start. Run 'xldebt doctor' in a terminal, then restart Excel. " & Err.Description
        If Now - began > SLOW_START Then retryAt = Now + 1000 Else retryAt = Now + MINUTE_IN_DAYS
refuse:
    #End If
    Err.Raise 5, , failure
End Function

$wrappers
